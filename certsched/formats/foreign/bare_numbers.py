"""Which format a text of bare numbers is in: the one that it fits from end to end.

Valid STG is read as that, with a warning if it fits another format too. Any other text that fits
two is refused.
"""

import re
from copy import deepcopy
from math import inf

from certsched.formats.content import Amounts, Caution, Content
from certsched.formats.foreign.projects.projects import parse_patterson
from certsched.formats.foreign.projects.shops import (
    parse_flexible_shop,
    parse_job_shop,
    parse_taillard,
)
from certsched.formats.foreign.stg import BLANKS, looks_like_stg, parse_stg
from certsched.formats.text.counts import require_words
from certsched.model.errors import InputError
from certsched.model.instance import Instance
from certsched.model.platform import Platform

_STG, _FLEXIBLE = "STG", "a flexible job shop"
_READERS = {
    _STG: parse_stg,
    "a project in Patterson's format": parse_patterson,
    "a job shop": parse_job_shop,
    "a job shop in Taillard's layout": parse_taillard,
    _FLEXIBLE: parse_flexible_shop,
}
# A table whose header is three numbers has no wider row.
_THREE_NUMBERS = re.compile(
    rf"{BLANKS}(?:[0-9]++[ \t]++){{2}}[0-9.]++[ \t]*+(?=[\r\n#]){BLANKS}"
    r"(?:[0-9]++[ \t]++){3}[-0-9]"
)
# OR-Library puts a name and a description above a job shop, and rules of plus signs around it.
_PREAMBLE = re.compile(
    r"\A[\s+]*+instance[ \t][^\r\n]*+[\s+]*+(?:[A-Za-z][^\r\n]*+\s*+)*+|\+{5}[\s+]*+\Z"
)
# Taillard's own files have headings, and seeds and bounds after the two counts.
_TAILLARD = re.compile(r"\s*+Nb of jobs[^\r\n]*+(\s*+[0-9]++[ \t]++[0-9]++)[^\r\n]*+")


def parse_bare_numbers(text: str, amounts: Amounts) -> Content | None:
    """None if the text does not begin as one of these formats does."""
    if header := _TAILLARD.match(text):
        require_words(text)
        rest = re.sub("Times|Machines", "", text[header.end() :])
        return parse_taillard(_line_ends(text[: header.start(1)]) + header[1] + rest, amounts)
    if re.match(r"[\s+]*+instance[ \t]", text) and "+++++" in text[:1_000]:
        text = _PREAMBLE.sub(lambda found: _line_ends(found[0]), text)
    elif not looks_like_stg(text) and not _THREE_NUMBERS.match(text):
        return None
    if not looks_like_stg(text):  # which counts its own
        require_words(text)
    fits, errors = dict[str, tuple[Content, Amounts]](), dict[str, str]()
    for kind in _READERS if looks_like_stg(text) else [_FLEXIBLE]:
        trial = deepcopy(amounts)  # a reading that fails must leave no count behind
        try:
            fits[kind] = _READERS[kind](text, trial), trial
        except InputError as error:
            errors[kind] = str(error)
            if kind == _STG and not errors[kind].startswith("line"):
                raise  # past a limit
    if not fits:
        raise InputError(_likeliest(errors))
    content, trial = fits[_chosen({kind: each for kind, (each, _) in fits.items()})]
    vars(amounts).update(vars(trial))
    return content


def _line_ends(text: str) -> str:
    return re.sub(r"[^\r\n]", "", text)


def _chosen(fits: dict[str, Content]) -> str:
    if len(fits) > 1:
        fits = {kind: each for kind, each in fits.items() if _is_a_graph(each)} or fits
    first, *others = fits
    if others and first != _STG:
        raise InputError(f"the file is ambiguous: its numbers fit {' and '.join(fits)}")
    if others:  # stored certificates are for this reading
        note = f"this is read as STG, although its numbers also fit {' and '.join(others)}"
        fits[first].assumptions.append(Caution(note))
    return first


def _is_a_graph(content: Content) -> bool:
    try:
        Instance(content.tasks, content.edges, content.platform or Platform.from_speeds([1]))
    except InputError:
        return False
    return True


def _likeliest(errors: dict[str, str]) -> str:
    """The faults of the readings that came furthest."""

    def reach(kind: str) -> float:
        line = re.match(r"line ([0-9]+)", errors[kind])
        is_counted = kind == _STG and "are announced" in errors[kind]  # after its last line
        return inf if line is None or is_counted else int(line[1])

    furthest = max(map(reach, errors))
    kinds = [kind for kind in errors if reach(kind) == furthest]
    if kinds == [_STG] or (kinds[0] == _STG and furthest == 1):
        return errors[_STG]
    return "; or ".join(f"{errors[kind]} (if this is {kind})" for kind in kinds)
