"""Private. Seeded families of task graphs."""
