"""PipeDream's graph.txt: a line for each profiled layer, and then one for each edge.

The instance is one training step of one minibatch. Layer `node4` gives the tasks `node4F` and
`node4B`, `together`. An edge carries the source's activations forwards, and as much gradient back,
or none to an `Input`. The backward task of each last layer waits for the forward tasks of them all,
as for a loss.

`node4F` keeps its parameters and activations. All activations are in memory when the backward pass
begins, so that asks for no more room than holding them until then. Gradients, the optimiser's state
and copies of received data take no memory.

PipeDream's own model has contiguous stages, replicas and several minibatches in flight, and
minimises the slowest stage. So its optima are not ours.
"""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from certsched.formats.content import MEMORY, Amounts, Caution, Content
from certsched.formats.foreign.remarks import Remarks
from certsched.formats.text.counts import require_words
from certsched.formats.text.labels import abridged
from certsched.formats.text.shapes import at_least
from certsched.model import limits
from certsched.model.errors import InputError
from certsched.model.instance import Edge, Instance, Task
from certsched.model.names import name
from certsched.model.numbers import ZERO, exact_sum, readable
from certsched.model.platform import Platform

_KEYS = ("forward_compute_time", "backward_compute_time", "activation_size", "parameter_size")
_SIGN = re.compile(r"\s*+\S++[ \t]++--[ \t](?:[^\r\n]*?_(?:compute_time|size) *+=|\[')")
_DASHES = re.compile(r"(?<=\s)--(?=\s)")
_COMMA = re.compile(r",(?=\s*+\w++\s*+=)")  # and not one within a list or a number
_MILLISECOND = Fraction(1, 1000)
_BANDWIDTH = 10**9 * _MILLISECOND  # the default of PipeDream's optimiser
_MEANING = (
    "this is one training step of one minibatch, in milliseconds and bytes: layer X is the tasks "
    "XF and XB on one machine, where it keeps its parameters and activations. Gradients, the "
    "optimiser's state and copies of received data take no memory"
)
_OTHER_MODEL = (
    "PipeDream's own model has contiguous stages, replicas of them and several minibatches in "
    "flight, and minimises the slowest stage's time, so its authors' optima are not this instance's"
)
_BYTES = (
    "link speeds without a unit are in bytes a millisecond, so 1000000 is 1GB/s; "
    "--bandwidth takes either form"
)


class _Layer(NamedTuple):
    forward: Fraction
    backward: Fraction
    activations: Fraction
    parameters: Fraction
    is_input: bool


def looks_like_pipedream(text: str) -> bool:
    return bool(_SIGN.match(text))


def parse_pipedream(text: str, amounts: Amounts) -> Content:
    require_words(text)
    remarks, layers, line_of = Remarks(), dict[str, _Layer](), dict[tuple[str, str], int]()
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        parts = [part.strip() for part in _DASHES.split(line)]
        try:
            if len(parts) > 2:
                if parts[0] in layers:
                    raise InputError(f"layer {parts[0]!r:.60} is repeated")
                layers[name(parts[0], "a layer's id")] = _layer(parts[1:], amounts, remarks)
            elif line.strip():
                ends = _ends(parts)
                remarks.count("edges that are repeated, and count once", ends in line_of)
                line_of.setdefault(ends, number)
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    for ends, number in line_of.items():
        for end in (end for end in ends if end not in layers):
            raise InputError(f"line {number}: there is no layer {end!r:.60}")
    # So a cycle is told in the file's own names.
    Instance(
        (Task(id_, 0) for id_ in layers), (Edge(*e) for e in line_of), Platform.from_speeds([1])
    )
    content = _training_step(layers, list(line_of))
    content.assumptions += remarks.lines()
    return content


def _ends(parts: Sequence[str]) -> tuple[str, str]:
    if len(parts) == 2 and parts[1].startswith("['"):
        raise InputError("this is a graph of antichains, without times: give the profile itself")
    if len(parts) < 2 or any(len(part.split()) != 1 for part in parts):
        raise InputError(
            f"expected a layer, 'ID -- DESCRIPTION -- {_KEYS[0]}=...', or an edge, 'ID -- ID', "
            f"but found {' -- '.join(parts)!r:.60}"
        )
    return parts[0], parts[1]


def _layer(parts: list[str], amounts: Amounts, remarks: Remarks) -> _Layer:
    if len(parts) > 2 and parts[-1].startswith("stage_id"):
        remarks.count("layers with a stage_id, which is not used: any machine may run them")
        parts.pop()
    pairs = [each.partition("=") for each in _COMMA.split(parts[-1])]
    found = {key.strip(): value.strip() for key, _, value in pairs}
    if len(found) < len(pairs):
        raise InputError("a key is repeated")
    remarks.other_keys("on layers", at_least(found, _KEYS), _KEYS)

    def amount(key: str) -> Fraction:
        listed = key == "activation_size" and re.fullmatch(r"\[(.*)\]", found[key])
        remarks.count("layers with several outputs, whose sizes were added up", bool(listed))
        each = re.split(r";|, ", listed[1]) if listed else [found[key]]
        return exact_sum(amounts.read(value, key) for value in each)

    forward, backward, activations, parameters = map(amount, _KEYS)
    is_input = bool(re.fullmatch(r"Input[0-9]*+", parts[0]))
    return _Layer(forward, backward, activations, parameters, is_input)


def _training_step(layers: dict[str, _Layer], pairs: Sequence[tuple[str, str]]) -> Content:
    """The backward pass waits for the whole forward pass, as its loss does.

    All activations are in memory at that turn, so to keep them throughout asks for no more room.
    """
    forward, backward, edges = [], [], list[Edge]()
    for id_, layer in layers.items():
        kept = layer.parameters + layer.activations
        keeps = {MEMORY: kept} if kept else None
        forward.append(Task(f"{id_}F", layer.forward, keeps=keeps, label="forward"))
        backward.append(Task(f"{id_}B", layer.backward, label="backward"))
    for source, target in pairs:
        sent = layers[source].activations
        gradient = ZERO if layers[source].is_input else sent
        edges += Edge(f"{source}F", f"{target}F", sent), Edge(f"{target}B", f"{source}B", gradient)
    senders, receivers = ({pair[side] for pair in pairs} for side in (0, 1))
    last = [id_ for id_ in layers if id_ not in senders]
    limits.require_count(len(last) ** 2, limits.MAX_IMPLIED_EDGES, "implied edges")
    edges += (Edge(f"{one}F", f"{other}B") for one, other in product(last, last))
    notes = [_MEANING, _OTHER_MODEL]
    if loading := exact_sum(layer.forward for layer in layers.values() if layer.is_input):
        notes.append(f"inputs take {readable(loading)} to load, which PipeDream's optimiser omits")
    if len(layers) > 1 and (alone := [id_ for id_ in last if id_ not in receivers]):
        notes.append(
            Caution(f"the file may be cut off, as no edge names {abridged(alone, 5):.300}")
        )
    return Content(
        tasks=[*forward, *backward],
        edges=edges,
        together=[(f"{id_}F", f"{id_}B") for id_ in layers],
        is_network=True,
        time_unit=_MILLISECOND,
        bandwidth=_BANDWIDTH,
        on_links=_BYTES,
        assumptions=notes,
    )
