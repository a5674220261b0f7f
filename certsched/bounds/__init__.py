"""The search for proofs of lower bounds.

It works in whole ticks and logs every change, so that `trimming` can keep just the facts that a
contradiction needs. `prover` tries ever dearer stages: packs on a few classes by speed; packs on a
class for each set of twins; `prices`; and `learning`. A proof is kept only if it gains enough to be
worth its check, unless a gap or a time limit was given.

If the grid itself holds the bound below the gap that was asked for, a finer one takes over, or
`exhaustion` for the weighted objective.

Releases and deadlines are the first heads and tails. Holds count through `waits` and `stretches`.
Beyond those, only learning follows a hold past its source, and only to the task that seems to end
it last. So a case that cannot be refuted may be no schedule: it is delivered only if the checker
accepts it, and either way the bound stops there.
"""
