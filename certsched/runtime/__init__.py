"""Processes, deadlines and parallel work.

Nothing is ever raised in another thread. A time limit and a first Ctrl-C both end a `Deadline`:
- `solve`'s solvers under a time limit, and symbolic proofs, are killed with their child process;
- the searches of `schedule` and `audit` ask `Patience` between steps;
- all else is under `Deadline.run`, whose caller stops waiting; the work ends at its next
  `stop_if_asked`.

Each question to Z3 has its own context, each run of HiGHS its own solver, and one lock guards
Matplotlib.
"""
