"""Private. One module per job; `certsched` exports their public names."""
