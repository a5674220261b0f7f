"""Run algorithms and their settings over many instances."""

import logging
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product

from certsched.api.budget import Budget
from certsched.api.league import Comparisons
from certsched.api.options import USUAL_SECONDS, USUALLY_COMPARED, Options, read_options
from certsched.api.own_schedulers import NoScheduleError, OwnScheduler, Scheduler, unused_name
from certsched.api.result import certify, verified
from certsched.model.certificate import Certificate, MakespanProof, gap_between
from certsched.model.errors import InfeasibleError, InputError, UndecidedError
from certsched.model.instance import Instance
from certsched.model.numbers import NumberLike, quantity, spell
from certsched.model.schedule import Slot
from certsched.report.league.standings import Comparison
from certsched.runtime.parallel import parallel_map

_progress = logging.getLogger("certsched.progress")


def compare(
    instances: Mapping[str, Instance] | Iterable[tuple[str, Instance]],
    *,
    objective: str = "makespan",
    algorithms: Sequence[str | Scheduler] = USUALLY_COMPARED,
    tie_breaks: Sequence[str | None] = (None,),
    thresholds: Sequence[NumberLike] = ("1/2",),
    gammas: Sequence[NumberLike | None] = (None,),
    seed: int = 0,
    effort: NumberLike = 1,
    jobs: int = 1,
    dask: str | None = None,
    on_rows: Callable[[list[Comparison]], object] | None = None,
    time_limit: NumberLike | None = USUAL_SECONDS,
) -> Comparisons:
    """Run each algorithm on each named instance, with every combination of settings that it has.

    An algorithm may be a function from an Instance to Slots or Starts. Each call of one has a
    process of its own and `time_limit` seconds, and whatever goes wrong is that row's `problem`.
    `on_rows` gets each instance's rows as soon as they are done, so that Ctrl-C need not lose them.

    The result is a list of `Comparison`s that also has `to_csv(path)`, `to_latex()` and
    `profile()`: by setting, the share of instances within each factor of the best. `plot` draws it.
    """
    read = partial(read_options, objective=objective, seed=seed, effort=effort)
    shared = read(algorithm="best", tie_break=None, threshold="1/2", gamma=None)
    seconds = None if time_limit is None else float(quantity(time_limit, "the time limit"))
    if isinstance(algorithms, str) or callable(algorithms):
        raise InputError(f"the algorithms must be a list, not {algorithms!r:.60}")
    algorithms = list(algorithms)
    seen: list[Scheduler] = []
    ours = [each for each in algorithms if isinstance(each, str)]
    settings: dict[str, Options | OwnScheduler] = {}
    for algorithm, rule, threshold, gamma in product(algorithms, tie_breaks, thresholds, gammas):
        if callable(algorithm):
            if not any(algorithm is each for each in seen):
                seen.append(algorithm)
                name = unused_name(algorithm, [*ours, *settings])
                settings[name] = OwnScheduler.of(algorithm, seconds)
            continue
        options = read(algorithm=algorithm, tie_break=rule, threshold=threshold, gamma=gamma)
        words = [
            algorithm,
            *([rule] if rule and len(tie_breaks) > 1 and algorithm not in ("heft", "peft") else []),
        ]
        if algorithm in ("best", "getf", "sls"):
            words += [f"threshold={spell(options.threshold)}"] * (len(thresholds) > 1)
            words += [f"gamma={spell(options.gamma)}"] if options.gamma else []
        settings.setdefault(" ".join(words), options)
    named: Iterable[tuple[str, Instance]] = (
        instances.items() if isinstance(instances, Mapping) else instances
    )
    rows, work = Comparisons(), partial(_on_one, settings, shared)
    with closing(parallel_map(work, map(_with_a_name, named), jobs=jobs, dask=dask)) as results:
        for count, own in enumerate(results, 1):
            _progress.info("instances compared: %d", count)
            rows += own
            if on_rows:
                on_rows(own)
    return rows


def _with_a_name(given: tuple[str, Instance]) -> tuple[str, Instance]:
    if isinstance(given, Sequence) and len(given) == 2 and isinstance(given[1], Instance):
        return given
    raise InputError(f"each instance needs a name, as in {{'a': instance}}; here is {given!r:.60}")


def _on_one(
    settings: Mapping[str, Options | OwnScheduler], shared: Options, named: tuple[str, Instance]
) -> list[Comparison]:
    from certsched.api.pipeline import certified_schedule, refusal
    from certsched.api.solved_lps import SolvedLPs

    (name, instance), rows, certificates = named, [], []
    lps = SolvedLPs(instance)
    for setting, options in settings.items():
        if isinstance(options, Options) and (why := refusal(instance, options.algorithm)):
            rows.append(Comparison(instance=name, setting=setting, problem=why))
            continue
        try:
            if isinstance(options, OwnScheduler):
                slots, seconds = _feasible(instance, options)
                lower = lps.lower_bound(shared.objective)
                certificate = certify(instance, shared.objective, slots, lower)
            else:
                lps.lower_bound(options.objective, options.gamma)  # before the timing starts
                began = time.perf_counter()
                certificate, _ = certified_schedule(instance, options, lps, None)
                seconds = time.perf_counter() - began
            certificates.append(verified(instance, certificate).certificate)
            rows.append(_row(name, setting, certificate, seconds))
        except (UndecidedError, InfeasibleError) as error:
            rows.append(Comparison(instance=name, setting=setting, problem=str(error)))
    if not certificates:
        return rows
    bound = _best_bound(instance, certificates, shared)
    return [
        row
        if row.value is None
        else replace(row, best_bound=bound, gap=gap_between(row.value, bound))
        for row in rows
    ]


def _feasible(instance: Instance, scheduler: OwnScheduler) -> tuple[Sequence[Slot], float]:
    """Its schedule, with the rounding of floats repaired as in an audit, and its time."""
    from certsched.api.audits.auditing import examined

    rows, seconds = scheduler.run(instance)
    try:
        found, account, _, is_accepted = examined(instance, rows, None, None, 0, measured=False)
    except InputError as error:
        raise NoScheduleError(f"wrong type: {error}") from error
    if not is_accepted:
        raise NoScheduleError(f"infeasible: {found.verification.message}")
    if account.instance != instance:
        raise NoScheduleError("infeasible: its rows amend the instance, as a record's may")
    return found.schedule, seconds


def _row(name: str, setting: str, certificate: Certificate, seconds: float) -> Comparison:
    witness, separation = certificate.witness, None
    if witness and isinstance(proof := witness.proof, MakespanProof):
        separation = proof.running + witness.total_load + proof.communication
    return Comparison(
        instance=name,
        setting=setting,
        value=certificate.value,
        lower_bound=certificate.lower_bound,
        upper_bound=certificate.upper_bound,
        separation=separation,
        seconds=seconds,
    )


def _best_bound(instance: Instance, certificates: list[Certificate], options: Options) -> Fraction:
    """`best` has sought one already; without it, one is sought for the best of the others."""
    from certsched.api.narrowing import proof_for

    bound = max(each.best_bound for each in certificates)
    if any(each.proof for each in certificates):
        return bound
    best = min(certificates, key=lambda each: each.value)
    proof = proof_for(instance, best.objective, bound, best.value, Budget(), options.effort)
    return verified(instance, replace(best, proof=proof)).best_bound if proof else bound
