"""The kinds of problem, one folder each. Other code reaches them through `registry`."""
