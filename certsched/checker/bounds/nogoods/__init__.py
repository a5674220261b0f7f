"""Nogoods with hints, and their inferences. docs/proof-format.md specifies them.

`learning.require_learning` reads all lines of a proof. To check inferences one by one as a search
makes them, take `fault = certsched.checker.bounds.best_bound.inference_checker(instance, proof)`.
Then `fault(line)` is None if the line is right, and else says why it is not. The proof's `learning`
gives the variables, resources, names and lemmas; its `nogoods` are not read. On a `Knowledge` of
one's own, the same is `learning.Inferences(known, learning, to_beat).fault(line)`.
"""
