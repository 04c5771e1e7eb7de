"""Urban snow removal, after Holmberg: the problem, the Swedish procedure and the checker."""
