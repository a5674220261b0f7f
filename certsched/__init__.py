"""Schedule task graphs, and prove what is claimed."""
