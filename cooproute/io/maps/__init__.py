"""Reads street networks from maps, snaps places onto them, and chooses what to serve."""
