"""The search for each reader's target routes."""
