"""Construction heuristics, which build first solutions."""
