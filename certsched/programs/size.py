"""The limit on a program that is written out in full."""

from certsched.model.errors import InputError

_MOST_TERMS = 20_000_000


def require_terms(terms: int, program: str) -> None:
    if terms > _MOST_TERMS:
        raise InputError(
            f"program {program} would have about {terms:,} terms, past the limit of {_MOST_TERMS:,}"
        )
