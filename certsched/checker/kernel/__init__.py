"""Terms, obligations, the ledger and both back ends: what every verdict rests on.

A value that is used many times is worked out once, and that equation is an obligation too. A fact
about names reaches the back ends as 1 or 0. When a part of a certificate makes no sense, it is
reported, and what would rest on it is not stated.

Stating a rule on whole columns of tasks would be quicker, but each rule would then have to sort its
tasks by the shape of their terms. Z3 gains nothing from one `define-fun` for each rule.
"""
