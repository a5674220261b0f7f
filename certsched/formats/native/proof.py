"""The proof of the best bound, to and from the JSON that docs/proof-format.md specifies."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, Literal

from certsched.formats.text.shapes import (
    a_list,
    a_whole,
    an_id,
    an_object,
    by_id,
    exactly,
    field,
    list_of,
    or_null,
    rows,
)
from certsched.model import limits
from certsched.model.errors import InputError
from certsched.model.names import one_of
from certsched.model.numbers import exact, to_json
from certsched.model.proof import (
    SIDES,
    BoundProof,
    Fact,
    Fit,
    Follow,
    Keep,
    Learning,
    Line,
    Meet,
    Order,
    Pack,
    Place,
    Prices,
    Step,
    Variable,
    Wait,
)

_ids, _wholes = list_of(an_id), list_of(a_whole)
_TIMES: tuple[Literal["start", "end"], ...] = ("start", "end")
_MAY_BE_EMPTY = ("resources", "named", "order", "lemmas")


def parse_proof(value: object, bound: Fraction) -> BoundProof:
    found = exactly(value, ("tick", "horizon", "classes", "facts"), "learning")
    _require_few(found, "facts", limits.MAX_PROOF_FACTS)
    return BoundProof(
        bound=bound,
        tick=field(found, "tick", exact),
        horizon=field(found, "horizon", a_whole),
        classes=tuple(rows(found, "classes", _ids)),
        facts=tuple(rows(found, "facts", _fact)),
        learning=field(found, "learning", _learning) if "learning" in found else None,
    )


def _require_few(holder: dict[str, Any], key: str, most: int) -> None:
    limits.require_count(len(field(holder, key, a_list)), most, key)


def _learning(value: object) -> Learning:
    found = exactly(value, ("variables", "nogoods"), *_MAY_BE_EMPTY)
    _require_few(found, "variables", limits.MAX_NOGOOD_VARIABLES)
    _require_few(found, "nogoods", limits.MAX_NOGOODS)
    lemmas = tuple(rows(found, "lemmas", list_of(_fact)))
    limits.require_count(sum(map(len, lemmas)), limits.MAX_PROOF_FACTS, "facts of lemmas")
    return Learning(
        variables=tuple(rows(found, "variables", _variable)),
        nogoods=tuple(rows(found, "nogoods", _text)),
        resources=tuple(rows(found, "resources", an_id)),
        named=tuple(rows(found, "named", a_whole)),
        order=tuple(rows(found, "order", an_id)),
        lemmas=lemmas,
    )


def _variable(row: object) -> Variable:
    given = an_object(row)
    for kind in _TIMES:
        if kind in given:
            return Variable(kind, field(exactly(row, (kind,)), kind, an_id))
    found = exactly(row, ("task", "before" if "before" in given else "on"))
    task = field(found, "task", an_id)
    if "on" in found:
        return Variable("on", task, field(found, "on", _wholes))
    return Variable("before", task, other=field(found, "before", an_id))


def _text(row: object) -> str:
    """The checker reads the line itself, when its turn comes."""
    if not isinstance(row, str):
        raise InputError("a nogood must be a line of text")
    return row


def _steps(value: object) -> tuple[tuple[int, int], ...]:
    found = [exactly(each, ("until", "price")) for each in a_list(value)]
    return tuple((a_whole(each["until"]), a_whole(each["price"])) for each in found)


def _edges(value: object) -> dict[tuple[str, str], int]:
    found = [exactly(each, ("from", "to", "value")) for each in a_list(value)]
    flows = {(an_id(each["from"]), an_id(each["to"])): a_whole(each["value"]) for each in found}
    if len(flows) < len(found):
        raise InputError("an edge is repeated")
    return flows


def _pair(value: object) -> tuple[str, ...]:
    if len(ids := _ids(value)) != 2:
        raise InputError("expected two tasks")
    return ids


def _side(value: object) -> str:
    return one_of(value, SIDES, "the side")


def _least(value: object) -> int | tuple[int, ...]:
    return _wholes(value) if isinstance(value, list) else a_whole(value)


_RULES: dict[str, tuple[Callable[..., Fact], dict[str, Callable[[object], object]]]] = {
    "step": (Step, {"side": _side, "task": an_id, "neighbour": an_id, "least": _least}),
    "fit": (Fit, {"task": an_id}),
    "place": (
        Place,
        {"task": an_id, "on": or_null(a_whole), "side": _side, "least": or_null(a_whole)},
    ),
    "order": (Order, {"first": an_id, "second": an_id}),
    "pack": (Pack, {"tasks": _ids, "weights": or_null(_wholes)}),
    "prices": (
        Prices,
        {"tasks": _ids, "edges": _edges, "steps": list_of(_steps), "scale": a_whole},
    ),
    "follow": (Follow, {"task": an_id, "other": an_id}),
    "keep": (Keep, {"resource": an_id, "tasks": _ids, "weights": or_null(_wholes)}),
    "meet": (Meet, {"resource": an_id, "task": an_id, "paths": list_of(_ids)}),
    "line": (Line, {"tasks": _ids, "resources": _ids}),
    "wait": (Wait, {"resource": an_id, "openers": _ids, "closers": _ids, "keepers": _ids}),
}
# Each of these keys is written only if it says something.
_OPTIONAL: dict[str, dict[str, Callable[[object], object]]] = {
    "order": {"resource": an_id},
    "pack": {"resource": an_id},
    "prices": {"resources": by_id(list_of(_steps))},
    "keep": {"running": an_id, "before": list_of(_pair), "after": list_of(_pair), "unit": an_id},
}


def version_needed(proof: BoundProof) -> int:
    """The oldest version of a certificate that can hold the proof."""
    if proof.learning is not None or any(map(_is_of_version_4, proof.facts)):
        return 4
    return 2 + any(
        isinstance(fact, Follow) or getattr(fact, "resource", None) or getattr(fact, "resources", 0)
        for fact in proof.facts
    )


def _is_of_version_4(fact: Fact) -> bool:
    if isinstance(fact, Keep):
        return bool(fact.before or fact.after) or fact.unit is not None
    return isinstance(fact, Line | Wait)


def _fact(row: object) -> Fact:
    rule = one_of(an_object(row).get("rule"), _RULES, "the rule")
    (make, readers), optional = _RULES[rule], _OPTIONAL.get(rule, {})
    found = exactly(row, ("rule", *readers), *optional)
    if len(found) > len(readers) + 1:
        readers = readers | {key: read for key, read in optional.items() if key in found}
    return make(**{key: field(found, key, read) for key, read in readers.items()})


def proof_document(proof: BoundProof) -> dict[str, Any]:
    return {
        "tick": to_json(proof.tick),
        "horizon": _written(proof.horizon),
        "classes": _written(proof.classes),
        "facts": [_fact_document(fact) for fact in proof.facts],
        **({"learning": _learning_document(proof.learning)} if proof.learning else {}),
    }


def _learning_document(learning: Learning) -> dict[str, Any]:
    given = {key: _written(getattr(learning, key)) for key in _MAY_BE_EMPTY}
    given["lemmas"] = [list(map(_fact_document, facts)) for facts in learning.lemmas]
    return {
        "variables": list(map(_variable_document, learning.variables)),
        **{key: items for key, items in given.items() if items},
        "nogoods": list(learning.nogoods),
    }


def _variable_document(variable: Variable) -> dict[str, Any]:
    if variable.kind in _TIMES:
        return {variable.kind: variable.task}
    of = _written(variable.classes) if variable.kind == "on" else variable.other
    return {"task": variable.task, variable.kind: of}


def _fact_document(fact: Fact) -> dict[str, Any]:
    rule = type(fact).__name__.lower()
    document = {"rule": rule} | {key: _written(getattr(fact, key)) for key in _RULES[rule][1]}
    if isinstance(fact, Prices):
        flows = fact.edges.items()
        document["edges"] = [{"from": a, "to": b, "value": _written(y)} for (a, b), y in flows]
        document["steps"] = _steps_document(fact.steps)
        if fact.resources:
            document["resources"] = {k: _steps_document(own) for k, own in fact.resources.items()}
    else:
        given = ((key, getattr(fact, key)) for key in _OPTIONAL.get(rule, ()))
        document |= {key: _written(value) for key, value in given if value not in (None, ())}
    return document


def _steps_document(steps: tuple[tuple[tuple[int, int], ...], ...]) -> list[Any]:
    return [[{"until": _written(t), "price": _written(price)} for t, price in own] for own in steps]


def _written(value: object) -> Any:
    if isinstance(value, tuple):
        return list(map(_written, value))
    return to_json(Fraction(value)) if isinstance(value, int) else value
