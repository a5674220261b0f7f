"""Long names cut short, so that different names stay different."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import count


def shortened(names: Iterable[str], letters: int) -> dict[str, str]:
    """Each name's short form. It keeps both ends, and failing that the part that tells it apart."""
    alike = defaultdict(list)
    for name in dict.fromkeys(names):
        alike[_ends(name, letters)].append(name)
    short = {name: ends for ends, own in alike.items() for name in own if len(own) == 1}
    taken, serial = set(short.values()), count(2)
    for own in (own for own in alike.values() if len(own) > 1):
        least, most = min(own), max(own)
        shared = next(k for k in count() if least[k : k + 1] != most[k : k + 1])
        for name in own:
            form = first = _around(name, shared, letters)
            while form in taken:
                mark = f"#{next(serial)}"
                form = first[: letters - len(mark)] + mark
            short[name] = form
            taken.add(form)
    return short


def _ends(name: str, letters: int) -> str:
    tail = letters // 2
    return name if len(name) <= letters else f"{name[: letters - tail - 1]}…{name[-tail:]}"


def _around(name: str, position: int, letters: int) -> str:
    """From a little before the position on."""
    if len(name) <= letters:
        return name
    return "…" + _ends(name[max(1, position - letters // 6) :], letters - 1)
