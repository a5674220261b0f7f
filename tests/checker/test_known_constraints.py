"""The checker gives no verdict on a field or a constraint that it has not been taught."""

from copy import copy
from dataclasses import dataclass, field, fields

import pytest

from certsched import Edge, Instance, Link, Links, Machine, Platform, Slot, Task
from certsched.checker.bounds.relaxation import RELAXED, WithoutTransfers, WithTransfers
from certsched.checker.feasibility.known import CONSTRAINTS
from certsched.checker.guarantee.allowed import ALLOWED
from certsched.checker.verify import verify_certificate, verify_schedule
from certsched.formats.native.certificate_reader import parse_certificate
from certsched.model.errors import UndecidedError
from tests.support.forging import stored

MODELS = [Instance, Task, Edge, Platform, Machine, Links, Link]
SLOTS = [Slot("a", "x", 0, 1), Slot("b", "y", 2, 3)]


def built(model=None, subclass=None):
    """An instance in which the last part of one kind is of a subclass."""

    def make(kind, *arguments, **keywords):
        if kind is not model:
            return kind(*arguments, **keywords)
        part = object.__new__(subclass)
        kind.__init__(part, *arguments, **keywords)
        return part

    links = make(Links, pairs=[Link("y", "x", 1), make(Link, "x", "y", 1)])
    platform = make(Platform, [Machine("x"), make(Machine, "y")], links)
    return make(Instance, [Task("a", 1), make(Task, "b", 1)], [make(Edge, "a", "b", 1)], platform)


def with_a_field(model):
    @dataclass(frozen=True, init=False)
    class Wider(model):
        curfew: int = 1

    return Wider


def with_a_hidden_field(model):
    @dataclass(frozen=True, init=False)
    class Wider(model):
        curfew: int = field(default=1, init=False, compare=False)

    return Wider


def with_a_slot(model):
    return type("Wider", (model,), {"__slots__": ("curfew",)})


@pytest.mark.parametrize("widened", [with_a_field, with_a_hidden_field, with_a_slot])
@pytest.mark.parametrize("model", MODELS)
def test_a_subclass_with_a_new_field_gets_no_verdict(model, widened):
    said = rf"what {model.__name__}\.curfew demands of a schedule, and so gives no verdict$"
    with pytest.raises(UndecidedError, match=said):
        verify_schedule(built(model, widened(model)), SLOTS, backend="exact")


@pytest.mark.parametrize("model", MODELS)
def test_a_subclass_that_adds_nothing_is_verified(model):
    assert verify_schedule(built(model, type("Same", (model,), {})), SLOTS, backend="exact")


def test_an_attribute_on_one_object_gets_no_verdict():
    instance = built(Task, type("Open", (Task,), {}))
    vars(instance.tasks[-1])["curfew"] = 1
    with pytest.raises(UndecidedError, match=r"Task\.curfew"):
        verify_schedule(instance, SLOTS, backend="exact")


@pytest.mark.parametrize(("init", "compare"), [(True, True), (True, False), (False, True)])
@pytest.mark.parametrize("model", MODELS)
def test_a_new_field_of_the_model_itself_gets_no_verdict(model, init, compare, monkeypatch):
    instance, new = built(), copy(next(each for each in fields(model) if each.compare))
    new.name, new.init, new.compare = "curfew", init, compare
    monkeypatch.setitem(model.__dataclass_fields__, "curfew", new)
    with pytest.raises(UndecidedError, match=rf"{model.__name__}\.curfew"):
        verify_schedule(instance, SLOTS, backend="exact")


def test_a_certificate_gets_no_verdict_either():
    instance, document = stored("mixed.getf")
    wider = with_a_field(Instance)(instance.tasks, instance.edges, instance.platform)
    with pytest.raises(UndecidedError, match=r"Instance\.curfew"):
        verify_certificate(wider, parse_certificate(document), backend="exact")


@pytest.mark.parametrize("name", CONSTRAINTS)
@pytest.mark.parametrize(
    ("table", "claim"), [(RELAXED, "a lower bound"), (ALLOWED, "the guarantee")]
)
def test_a_claim_needs_to_know_each_constraint(table, claim, name, monkeypatch):
    instance, document = stored("mixed.getf")
    shorter = {key: entry for key, entry in table.items() if key != name}
    place = "bounds.relaxation.RELAXED" if table is RELAXED else "guarantee.allowed.ALLOWED"
    monkeypatch.setattr(f"certsched.checker.{place}", shorter)
    with pytest.raises(UndecidedError, match=f" {claim} holds with the constraint '{name}'"):
        verify_certificate(instance, parse_certificate(document), backend="exact")


def test_a_proof_needs_to_know_each_constraint_even_without_an_lp(monkeypatch):
    monkeypatch.setattr("certsched.checker.bounds.relaxation.RELAXED", {})
    with pytest.raises(UndecidedError, match="whether a lower bound holds"):
        WithTransfers(built())


def test_the_lps_see_no_links():
    assert not {"platform", "edges"} & set(dir(WithoutTransfers(built())))
