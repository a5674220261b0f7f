"""Proofs by Z3 that a statement holds on every instance of a given size."""
