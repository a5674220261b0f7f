"""From the LPs to exact fractional assignments, groups and lower bounds.

HiGHS solves a scaled model, and `game` takes over where that is too large or fails. Either way the
solution is made rational and its bound is recomputed exactly, so only tightness is at stake. On
unrelated machines the LPs give only the lower bound.
"""
