"""Turns stops and streets into the tasks of the routing search."""
