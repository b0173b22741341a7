"""To the core and back: the mission table, the problem, the solve and its plan."""
