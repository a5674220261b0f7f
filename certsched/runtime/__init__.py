"""Private. Processes, deadlines and parallel work."""
