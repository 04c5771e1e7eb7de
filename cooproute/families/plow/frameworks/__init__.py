"""Frameworks: how often each street is passed, before the passes are put in order."""
