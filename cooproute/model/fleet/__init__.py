"""The rules of a working day: vehicles, times, loads and optional tasks, for stops and streets."""
