"""Private. True optima of small instances."""
