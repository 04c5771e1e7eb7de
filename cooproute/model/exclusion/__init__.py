"""Proves that no vehicle can serve a task, and names the rule that excludes it."""
