"""How the compiled search lays out what it knows. docs/proof-format.md has the views and the atoms.

A *record* in the log is a header, then its atoms as pairs of a view and a number, and then its
numbers. Its position is its name. Variable 0 is always 1, so view 0 is a condition that holds.
"""

RULES = ("hints", "fit", "link", "apart", "load", "first", "facts", "forget", "circle")
HINTS, FIT, LINK, APART, LOAD, FIRST, FACTS, FORGET, CIRCLE = range(len(RULES))

# A record's header. Two of its atoms are watched, each in a list that goes on at NEXT.
RULE, ATOMS, NUMBERS, NEXT, _, GLUE, USED, HEADER = range(8)
# An event: a view rose from OLD to NEW. At the root, REASON becomes a nogood of one atom.
# RISES counts the view's earlier events of the same level.
VIEW, OLD, NEW, PREVIOUS, REASON, LEVEL, NEED, MARK, RISES, EVENT_COLUMNS = range(10)
# An arc: where both conditions hold, view TARGET is at least view SOURCE plus LAG.
SOURCE, TARGET, LAG, CONDITION, _, WHY = range(6)
# An item takes AMOUNT from view START up to view END plus OFFSET, if GUARD holds; or throughout.
START, END, OFFSET, GUARD, AMOUNT, THROUGHOUT = range(6)
# A stock has the items from FIRST_ITEM on. Its WAY is by instants, by spans, or by the sum
# of the items' ends, each times its amount.
FIRST_ITEM, CAPACITY, WAY = range(3)
INSTANTS, SUM_OF_ENDS, SPANS_FROM_THE_ENDS, ALL_SPANS = range(4)

ALWAYS = 0
OPEN, REFUTED, SOLVED, EXHAUSTED = range(4)
