"""The statements of the paper, as printed and as repaired: evaluate, search, and prove them."""

from certsched.theorems.catalogue import STATEMENTS, statement
from certsched.theorems.checking import check
from certsched.theorems.conjectures import conjecture
from certsched.theorems.definition import Statement
from certsched.theorems.finding import Finding
from certsched.theorems.run import Run
from certsched.theorems.searching import SearchResult, search
from certsched.theorems.symbolic.proving import Proof, prove

__all__ = [
    "STATEMENTS",
    "Finding",
    "Proof",
    "Run",
    "SearchResult",
    "Statement",
    "check",
    "conjecture",
    "prove",
    "search",
    "statement",
]
