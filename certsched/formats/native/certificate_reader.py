"""A certificate from JSON. Strict about its shape; what it says is the checker's business."""

import re
from fractions import Fraction
from typing import Any, TypeVar

from certsched.formats.native.proof import parse_proof, version_needed
from certsched.formats.text.files import PathLike, collector_paused, located, read_text
from certsched.formats.text.lookalikes import json_object
from certsched.formats.text.shapes import (
    Read,
    a_list,
    a_whole,
    an_id,
    an_object,
    by_id,
    exactly,
    field,
    list_of,
    or_null,
    require_format,
    rows,
)
from certsched.model.certificate import (
    Certificate,
    ChainStep,
    EdgeId,
    FractionalAssignment,
    Group,
    Infeasibility,
    Interval,
    MakespanMultipliers,
    MakespanProof,
    Phase,
    WeightedMultipliers,
    WeightedProof,
    Witness,
)
from certsched.model.errors import InputError
from certsched.model.numbers import exact
from certsched.model.proof import BoundProof
from certsched.model.schedule import Slot, objective_named

Value = TypeVar("Value")

_CLAIMS = ("makespan", "weighted_completion", "lower_bound")
_KEYS = ("format", "instance_digest", "objective", *_CLAIMS, "schedule", "multipliers", "witness")
_WITNESS = ("upper_bound", "slack", "schedule", "groups", "fractional")
_POSITION = re.compile("0|-?[1-9][0-9]{0,17}")


@collector_paused()
def read_certificate(path: PathLike) -> Certificate | Any:
    """Read a certificate. Nothing in it is believed until `check` has passed it.

    One that says that there is no schedule is an `Infeasibility`.
    """
    # The type has `Any` for that, so that a program which never meets one need not tell them apart.
    with located(path):
        return parse_certificate(json_object(read_text(path, []), "a certificate"))


def parse_certificate(value: object) -> Certificate | Infeasibility:
    if "format" not in an_object(value):
        raise InputError("this is not a certificate: the key 'format' is missing")
    require_format(an_object(value), "certificate")
    if "infeasible" in an_object(value):
        return _infeasibility(exactly(value, ("format", "instance_digest", "infeasible", "proof")))
    has_proof = an_object(value)["format"] != "certsched-certificate/1"
    found = exactly(value, _KEYS + ("best_bound", "proof") * has_proof)
    proof = _proof(found, field(found, "best_bound", exact)) if has_proof else None
    return Certificate(
        instance_digest=field(found, "instance_digest", an_id),
        objective=field(found, "objective", objective_named),
        schedule=tuple(rows(found, "schedule", _slot)),
        **{claim: field(found, claim, exact) for claim in _CLAIMS},
        multipliers=field(found, "multipliers", _multipliers),
        witness=field(found, "witness", or_null(_witness)),
        proof=proof,
    )


def _infeasibility(found: dict[str, Any]) -> Infeasibility:
    if found["infeasible"] is not True or _version(found) < 3:
        raise InputError("infeasible: the key must be true, in a certificate of version 3 or later")
    return Infeasibility(
        instance_digest=field(found, "instance_digest", an_id),
        proof=_proof(found, Fraction(0)),
    )


def _version(found: dict[str, Any]) -> int:
    return int(found["format"].rpartition("/")[2])


def _proof(found: dict[str, Any], bound: Fraction) -> BoundProof:
    proof = field(found, "proof", lambda given: parse_proof(given, bound))
    if _version(found) < 4 <= version_needed(proof):
        newer = "`learning`, `line`, `wait`, `before`, `after` and `unit`"
        raise InputError(f"proof: {newer} need a certificate of version 4")
    return proof


def _by_position(value: object) -> dict[int, Fraction]:
    found = an_object(value)
    for key in found:
        if not _POSITION.fullmatch(key):
            raise InputError(f"the key {key!r:.40} must be a plain integer")
    return {int(key): exact(number) for key, number in found.items()}


def _by_edge(holder: dict[str, Any], key: str, read: Read[Value]) -> dict[EdgeId, Value]:
    values: dict[EdgeId, Value] = {}

    def add(row: object) -> None:
        found = exactly(row, ("from", "to", "value"))
        edge = an_id(found["from"]), an_id(found["to"])
        if edge in values:
            raise InputError(f"the edge {edge[0]!r} -> {edge[1]!r} is repeated")
        values[edge] = read(found["value"])

    rows(holder, key, add)
    return values


def _slot(row: object) -> Slot:
    return Slot(**exactly(row, ("task", "machine", "start", "end")))


def _multipliers(value: object) -> MakespanMultipliers | WeightedMultipliers:
    if not an_object(value).keys() & {"time_unit", "intervals"}:
        found = exactly(value, ("tasks", "edges", "machines"))
        return MakespanMultipliers(
            tasks=field(found, "tasks", by_id(exact)),
            edges=_by_edge(found, "edges", exact),
            machines=field(found, "machines", by_id(exact)),
        )
    by_interval = ("edge_intervals", "machine_intervals")
    keys = ("time_unit", "intervals", "run_time", "interval_start", "edges", *by_interval)
    found = exactly(value, keys)
    return WeightedMultipliers(
        time_unit=field(found, "time_unit", exact),
        intervals=field(found, "intervals", a_whole),
        run_time=field(found, "run_time", by_id(exact)),
        interval_start=field(found, "interval_start", by_id(exact)),
        edges=_by_edge(found, "edges", exact),
        edge_intervals=_by_edge(found, "edge_intervals", _by_position),
        machine_intervals=field(found, "machine_intervals", by_id(_by_position)),
    )


def _witness(value: object) -> Witness:
    found = an_object(value)
    proof = (
        _weighted_proof(found) if found.keys() & {"epsilon", "phases"} else _makespan_proof(found)
    )
    return Witness(
        schedule=None if found["schedule"] is None else tuple(rows(found, "schedule", _slot)),
        slack=field(found, "slack", exact),
        groups=tuple(rows(found, "groups", _group)),
        proof=proof,
        upper_bound=field(found, "upper_bound", exact),
    )


def _group(row: object) -> Group:
    found = exactly(row, ("machines", "D", "tasks"))
    machines, tasks = tuple(rows(found, "machines", an_id)), tuple(rows(found, "tasks", an_id))
    return Group(machines=machines, tasks=tasks, load=field(found, "D", exact))


def _makespan_proof(found: dict[str, Any]) -> MakespanProof:
    exactly(found, (*_WITNESS, "chain", "P", "C", "T", "idle"))
    return MakespanProof(
        chain=tuple(rows(found, "chain", an_id)),
        idle=field(found, "idle", by_id(list_of(_interval))),
        running=field(found, "P", exact),
        communication=field(found, "C", exact),
        fractional=field(found, "fractional", or_null(_fractional)),
        horizon=field(found, "T", or_null(exact)),
    )


def _interval(value: object) -> Interval:
    ends = a_list(value)
    if len(ends) != 2:
        raise InputError(f"an interval is a start and an end, not {len(ends)} numbers")
    return exact(ends[0]), exact(ends[1])


def _weighted_proof(found: dict[str, Any]) -> WeightedProof:
    exactly(found, (*_WITNESS, "epsilon", "phases", "chains"))
    return WeightedProof(
        epsilon=field(found, "epsilon", exact),
        fractional=field(found, "fractional", _fractional),
        phases=tuple(rows(found, "phases", _phase)),
        chains=field(found, "chains", by_id(_step)),
    )


def _phase(row: object) -> Phase:
    found = exactly(row, ("number", "T", "tasks"))
    number, tasks = field(found, "number", a_whole), tuple(rows(found, "tasks", an_id))
    return Phase(number=number, tasks=tasks, horizon=field(found, "T", exact))


def _step(row: object) -> ChainStep:
    found = exactly(row, ("predecessor", "P", "C"))
    return ChainStep(
        predecessor=field(found, "predecessor", or_null(an_id)),
        running=field(found, "P", exact),
        communication=field(found, "C", exact),
    )


def _fractional(value: object) -> FractionalAssignment:
    found = exactly(value, ("threshold", "pools", "shares", "completion"))
    return FractionalAssignment(
        threshold=field(found, "threshold", exact),
        pools=tuple(rows(found, "pools", list_of(an_id))),
        shares=field(found, "shares", by_id(_by_position)),
        completion=field(found, "completion", by_id(exact)),
    )
