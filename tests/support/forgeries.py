"""Edits of the stored certificates, each of which breaks one rule and no other.

An edit takes the certificate as JSON data, and a function that picks a position in a list.
"""

from tests.support.forging import TINY, nudge

FORGERIES = []


def breaks(rule, *names, settle=True):
    def register(edit):
        FORGERIES.extend((rule, name, edit, settle) for name in names)
        return edit

    return register


def key_at(mapping, at):
    return list(mapping)[at(len(mapping))]


def item_at(items, at):
    return items[at(len(items))]


def alternately(at):
    """Upwards at the first and the last position, and downwards in the middle."""
    return -TINY if at(3) == 1 else TINY


MAKESPAN, WEIGHTED = "mixed.getf", "mixed.weighted"


@breaks("digest", MAKESPAN, "mixed.audit")
def another_digest(c, at):
    k = at(len(c["instance_digest"]))
    c["instance_digest"] = c["instance_digest"][:k] + "x" + c["instance_digest"][k + 1 :]


@breaks("objective", MAKESPAN, WEIGHTED, "mixed.audit")
def the_other_objective(c, _):
    c["objective"] = "weighted" if c["objective"] == "makespan" else "makespan"


@breaks("unknown-task", MAKESPAN)
def a_slot_for_a_stranger(c, at):
    row = {"task": "x", "machine": "slow", "start": 0, "end": 0}
    c["schedule"].insert(at(len(c["schedule"])), row)


@breaks("stated-length", MAKESPAN, settle=False)
def another_makespan(c, at):
    nudge(c, "makespan", alternately(at))


@breaks("weighted-completion", MAKESPAN, WEIGHTED, settle=False)
def another_weighted_completion(c, at):
    nudge(c, "weighted_completion", alternately(at))


@breaks("lower-bound", MAKESPAN, WEIGHTED, "mixed.audit", settle=False)
def another_lower_bound(c, at):
    nudge(c, "lower_bound", alternately(at))


@breaks("upper-bound", MAKESPAN, WEIGHTED, "identical.etf", settle=False)
def another_upper_bound(c, at):
    nudge(c["witness"], "upper_bound", alternately(at))


@breaks("multipliers", MAKESPAN)
def a_negative_price(c, at):
    c["multipliers"]["machines"][item_at(list(c["witness"]["idle"]), at)] = str(-TINY)


@breaks("multipliers", MAKESPAN)
def more_flow_than_its_task_takes(c, at):
    edge = item_at(c["multipliers"]["edges"], at)
    edge["value"] = c["multipliers"]["tasks"][edge["to"]]
    nudge(edge, "value")


@breaks("multipliers", MAKESPAN)
def a_multiplier_of_nothing(c, at):
    unknown = {
        "tasks": {"x": 0},
        "edges": [{"from": "z", "to": "a", "value": 0}],
        "machines": {"x": 0},
    }
    key = key_at(unknown, at)
    c["multipliers"][key] = unknown[key]


@breaks("multipliers", WEIGHTED)
def more_spent_than_earned(c, at):
    spent = c["multipliers"]["run_time"] or c["multipliers"]["interval_start"]
    nudge(spent, key_at(spent, at))


@breaks("multipliers", WEIGHTED)
def a_multiplier_of_phase_0(c, at):
    c["multipliers"]["edges"] += [{"from": "start", "to": "a", "value": 0}] * (at(3) == 1)
    if at(3) != 1:
        c["multipliers"]["interval_start" if at(3) else "run_time"]["start"] = 0


@breaks("multipliers", WEIGHTED)
def a_price_outside_the_intervals(c, at):
    interval, price = item_at([(0, 0), (1, -TINY), (c["multipliers"]["intervals"] + 1, 0)], at)
    c["multipliers"]["machine_intervals"]["slow"] = {str(interval): str(price)}


@breaks("multipliers", WEIGHTED)
def an_order_multiplier_that_cannot_be(c, at):
    source, interval, value = item_at([("b", 1, 0), ("c", 1, -TINY), ("c", 0, 0)], at)
    c["multipliers"]["edge_intervals"] = [
        {"from": source, "to": "z", "value": {str(interval): str(value)}}
    ]


@breaks("time-unit", WEIGHTED)
def another_time_unit(c, at):
    nudge(c["multipliers"], "time_unit", alternately(at))


@breaks("time-unit", WEIGHTED)
def another_number_of_intervals(c, at):
    c["multipliers"]["intervals"] += item_at([-1, 1, 2], at)


@breaks("delivered", MAKESPAN)
def a_delivered_schedule_that_is_worse(c, _):
    c["witness"]["schedule"] = [dict(row) for row in c["schedule"]]
    for row in c["schedule"]:
        nudge(row, "start")
        nudge(row, "end")


@breaks("slack", MAKESPAN, WEIGHTED)
def an_inflated_slack(c, at):
    c["witness"]["slack"] = item_at(["1e-5", 1, 1000], at)


@breaks("groups", MAKESPAN, WEIGHTED)
def a_task_in_no_group(c, at):
    tasks = max((group["tasks"] for group in c["witness"]["groups"]), key=len)
    del tasks[at(len(tasks))]


@breaks("groups", MAKESPAN, WEIGHTED)
def a_machine_too_many(c, at):
    groups = c["witness"]["groups"]
    groups[0]["machines"].append(
        item_at([groups[-1]["machines"][0], groups[0]["machines"][0], "x"], at)
    )


@breaks("groups", MAKESPAN)
def an_empty_group(c, at):
    c["witness"]["groups"].insert(at(3), {"machines": [], "D": 0, "tasks": []})


@breaks("groups", MAKESPAN, WEIGHTED)
def the_fastest_group_first(c, _):
    c["witness"]["groups"].reverse()


@breaks("group-load", MAKESPAN, WEIGHTED)
def another_load(c, at):
    nudge(item_at(c["witness"]["groups"], at), "D")


@breaks("chain", MAKESPAN)
def a_stranger_on_the_chain(c, at):
    c["witness"]["chain"][at(len(c["witness"]["chain"]))] = "x"


@breaks("chain", MAKESPAN)
def a_chain_that_is_no_path_from_a_source(c, at):
    chain = c["witness"]["chain"]
    c["witness"]["chain"] = item_at([chain[1:], chain[:1] + chain[2:], []], at)


@breaks("chain", WEIGHTED)
def a_step_along_no_edge(c, at):
    chains = c["witness"]["chains"]
    chains[key_at(chains, at)]["predecessor"] = "side" if at(3) else "x"


@breaks("chain", WEIGHTED)
def a_task_without_a_chain(c, at):
    del c["witness"]["chains"][key_at(c["witness"]["chains"], at)]


@breaks("chain-running", MAKESPAN)
def another_p(c, at):
    nudge(c["witness"], "P", alternately(at))


@breaks("chain-communication", MAKESPAN)
def another_c(c, _):
    nudge(c["witness"], "C")


@breaks("chain-running", WEIGHTED)
def another_p_of_a_task(c, at):
    nudge(c["witness"]["chains"][item_at(["side", "c", "z"], at)], "P")


@breaks("chain-communication", WEIGHTED)
def another_c_of_a_task(c, at):
    nudge(c["witness"]["chains"][key_at(c["witness"]["chains"], at)], "C")


@breaks("idle-intervals", MAKESPAN)
def a_hidden_idle_interval(c, at):
    idle = c["witness"]["idle"]
    own = item_at([each for each in idle.values() if each], at)
    del own[at(len(own))]


@breaks("idle-intervals", MAKESPAN)
def a_shortened_idle_interval(c, at):
    own = item_at([each for each in c["witness"]["idle"].values() if each], at)
    nudge(item_at(own, at), 1, -TINY)


@breaks("idle-intervals", MAKESPAN)
def an_idle_interval_in_pieces(c, at):
    ((start, end),) = c["witness"]["idle"]["slow"]
    cut = item_at([start, 1, end], at)
    c["witness"]["idle"]["slow"] = [[start, cut], [cut, end]]


@breaks("idle-intervals", MAKESPAN)
def a_machine_without_idle_intervals(c, at):
    del c["witness"]["idle"][key_at(c["witness"]["idle"], at)]


@breaks("fractional", MAKESPAN, WEIGHTED)
def shares_that_are_not_a_whole(c, at):
    shares = c["witness"]["fractional"]["shares"][item_at(["start", "relay", "relay"], at)]
    nudge(shares, key_at(shares, at), alternately(at))


@breaks("fractional", MAKESPAN)
def a_negative_share(c, at):
    c["witness"]["fractional"]["shares"]["relay"] = {"0": str(-TINY), "1": str(1 + TINY)}
    if at(3) != 1:
        c["witness"]["fractional"]["shares"]["relay"] = {
            str(item_at([-1, 0, len(c["witness"]["fractional"]["pools"])], at)): 1
        }


@breaks("fractional", MAKESPAN, WEIGHTED)
def a_threshold_out_of_range(c, at):
    c["witness"]["fractional"]["threshold"] = item_at([0, -1, 1], at)


@breaks("fractional", MAKESPAN)
def a_pool_that_cannot_be(c, at):
    c["witness"]["fractional"]["pools"].append(item_at([["slow"], ["fast"], []], at))


@breaks("fractional", MAKESPAN)
def a_task_without_shares(c, at):
    shares = c["witness"]["fractional"]["shares"]
    del shares[key_at(shares, at)]


@breaks("fractional", MAKESPAN)
def a_task_without_a_completion(c, at):
    completion = c["witness"]["fractional"]["completion"]
    del completion[key_at(completion, at)]


@breaks("horizon", MAKESPAN)
def another_completion(c, at):
    completion = c["witness"]["fractional"]["completion"]
    nudge(completion, key_at(completion, at), -TINY)


@breaks("horizon", MAKESPAN)
def another_t(c, at):
    nudge(c["witness"], "T", alternately(at))


@breaks("horizon", MAKESPAN)
def a_t_without_its_x(c, at):
    c["witness"]["T" if at(3) else "fractional"] = None


@breaks("horizon", WEIGHTED)
def another_t_of_a_phase(c, at):
    nudge(item_at(c["witness"]["phases"], at), "T")


@breaks("phases", WEIGHTED)
def a_task_in_no_phase(c, at):
    item_at(c["witness"]["phases"], at)["tasks"].pop()


@breaks("phases", WEIGHTED)
def phases_that_do_not_rise_within_range(c, at):
    phases = c["witness"]["phases"]
    number = item_at(
        [-1, phases[at(len(phases)) - 1]["number"], c["multipliers"]["intervals"] + 1], at
    )
    item_at(phases, at)["number"] = number


@breaks("phases", WEIGHTED)
def no_phase_0(c, _):
    for phase in c["witness"]["phases"]:
        phase["number"] += 1


@breaks("phases", WEIGHTED)
def an_epsilon_out_of_range(c, at):
    c["witness"]["epsilon"] = item_at([0, -1, 1], at)
