"""The search that learns: a board as variables and nogoods, and its trimmed proof.

One engine serves transfers, unrelated machines and resources. It aims at the best schedule's value,
and bisects the gap where that fails. By machine, what it cannot refute is a better schedule; by
rack, it is only the limit of that view. Alike machines are numbered by first use, but alike racks
are tried both ways.

The engine is our own because a grid here has up to 2⁵⁰ ticks, and a coarser one would lose every
proof of optimality. Pumpkin 0.5 takes integers below 2³¹, and from Python has no optional tasks. A
SAT solver needs about 10¹⁰ literals for the starts of 200 tasks, and CaDiCaL's proofs from Python
have no hints.
"""
