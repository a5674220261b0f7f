"""True optima of small instances.

Only machines and order are taken from HiGHS; the times are rebuilt exactly and checked. Where
floats could hide a difference, `branching` follows. Each solver uses a machine only after its
twins: the machines whose exchange with it changes no run time, link, latency or capacity.
"""
