"""Private. Explains a feasible schedule. Nothing here decides a verdict."""
