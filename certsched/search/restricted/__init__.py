"""Schedules that obey needs, keeps, holds, lists of `together`, releases and deadlines.

Tasks that stay together or keep something get their node first. `breeding` then evolves a
population, each member built by HEFT's rule from an order and a choice of nodes. Members are ranked
by overfull nodes, tasks without room and lateness, and only then by the objective. `polishing` adds
what the searches for plain instances find.

The loops count whole ticks and whole units, so a capacity or a deadline that is just met is seen as
such. Numbers too long for that are rounded in the schedule's favour, and exact timing has the last
word.
"""
