"""Private. Validated, immutable data in exact numbers; `certsched` exports the public names."""
