"""The independent check of stops and of street walks, which the families' checkers build on."""
