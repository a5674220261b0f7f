import math
import random
import signal
import threading

import highspy
import pyomo.environ as pyo
import pytest

from certsched.model.errors import InternalError, UndecidedError
from certsched.programs import highs
from certsched.programs.highs import solve_lp, solve_milp


def small_lp(coefficient=1.0):
    """The optimum is x = 3, y = 1, z = 2, with objective 12."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=pyo.NonNegativeReals)
    model.y = pyo.Var(domain=pyo.NonNegativeReals)
    model.z = pyo.Var()
    model.unused = pyo.Var(bounds=(2, 5))
    model.enough = pyo.Constraint(expr=model.x + coefficient * model.y >= 4)
    model.cap = pyo.Constraint(expr=model.x <= 3)
    model.pinned = pyo.Constraint(expr=model.z == 2)
    model.loose = pyo.Constraint(expr=pyo.inequality(-1, model.x - model.y, 7))
    model.cost = pyo.Objective(expr=model.x + 4 * model.y - model.z + 7)
    return model


def market_split(rows):
    """Easy to start and, from 5 rows on, far too hard to finish."""
    draw = random.Random(1)
    items = range(10 * (rows - 1))
    model = pyo.ConcreteModel()
    model.take = pyo.Var(items, domain=pyo.Binary)
    model.miss = pyo.Var(range(rows), domain=pyo.NonNegativeReals)
    model.split = pyo.ConstraintList()
    for row in range(rows):
        sizes = [draw.randrange(100) for _ in items]
        taken = sum(size * model.take[item] for item, size in enumerate(sizes))
        model.split.add(taken + model.miss[row] == sum(sizes) // 2)
    model.cost = pyo.Objective(expr=sum(model.miss.values()))
    return model


def test_an_lp_gives_values_and_multipliers_and_prints_nothing(capfd):
    model = small_lp()
    found = solve_lp(model)
    assert found.objective == 12
    assert [found.value(each) for each in (model.x, model.y, model.z, model.unused)] == [3, 1, 2, 2]
    rows = (model.enough, model.cap, model.pinned, model.loose)
    assert [found.dual(row) for row in rows] == [4, 3, -1, 0]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("coefficient", [1e-10, 1e15, 1e300])
def test_a_coefficient_that_highs_would_drop_or_refuse_is_an_error(coefficient):
    with pytest.raises(UndecidedError, match=r"too (small|large) for HiGHS"):
        solve_lp(small_lp(coefficient))


def test_a_tiny_coefficient_is_dropped_on_request():
    model = small_lp(1e-10)
    model.cap.deactivate()
    assert solve_lp(model, drop_tiny=True).value(model.x) == 4


def test_a_misspelt_option_is_an_error():
    with pytest.raises(InternalError, match="presolv"):
        solve_lp(small_lp(), options={"presolv": "off"})


def test_an_lp_without_an_optimum_is_undecided():
    model = small_lp()
    model.y.setub(0.5)
    with pytest.raises(UndecidedError, match="infeasible"):
        solve_lp(model)


def test_a_wrong_answer_of_infeasible_is_retried_another_way(monkeypatch):
    presolves, real_run = [], highs.run

    def wrong_at_first(solver):
        presolves.append(solver.getOptions().presolve)
        return real_run(solver) if presolves[1:] else highspy.HighsModelStatus.kInfeasible

    monkeypatch.setattr(highs, "run", wrong_at_first)
    assert solve_lp(small_lp()).objective == 12
    assert presolves == ["choose", "off"]


def test_a_users_own_pool_of_threads_does_not_get_in_the_way():
    theirs = highspy.Highs()
    theirs.silent()
    theirs.setOptionValue("threads", 2)
    theirs.minimize(theirs.addVariable(lb=1))
    try:
        assert solve_lp(small_lp()).objective == 12
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def test_a_milp_is_solved_past_the_default_gap():
    sizes = [100_003, 100_019, 100_043, 100_049, 100_057, 100_069, 100_103]
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(7), domain=pyo.Binary)
    total = sum(size * model.take[item] for item, size in enumerate(sizes))
    model.enough = pyo.Constraint(expr=total >= 300_108)
    model.cost = pyo.Objective(expr=total + 10**9)
    outcome = solve_milp(model)
    assert outcome.status == "optimal"
    assert round(outcome.best.objective) == round(outcome.bound) == 10**9 + 300_109


def test_an_infeasible_milp_is_said_to_be():
    model = market_split(2)
    model.impossible = pyo.Constraint(expr=2 * model.take[0] + 2 * model.take[1] == 1)
    assert solve_milp(model) == highs.MilpOutcome("infeasible", None, math.inf)


def test_a_limit_is_no_optimum():
    assert solve_milp(market_split(6), options={"time_limit": 0.0}).status == "limit"


def test_improvements_arrive_in_order_in_the_callers_thread():
    model, seen = market_split(2), []

    def note(point):
        assert threading.current_thread() is threading.main_thread()
        assert sum(map(point.value, model.miss.values())) == pytest.approx(point.objective)
        seen.append(point.objective)

    outcome = solve_milp(model, on_improvement=note)
    assert seen == sorted(seen, reverse=True)
    assert seen[-1] == pytest.approx(outcome.best.objective)


def test_ctrl_c_stops_a_search_that_would_not_end():
    def press(_point):
        main = threading.main_thread().ident
        if not pressed:
            pressed.append(threading.Timer(0.05, signal.pthread_kill, (main, signal.SIGINT)))
            pressed[0].start()

    pressed = []
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            solve_milp(market_split(7), on_improvement=press)
    finally:
        signal.signal(signal.SIGINT, previous)
    for thread in threading.enumerate():
        if thread.name == "HiGHS":
            thread.join(60)
            assert not thread.is_alive()
