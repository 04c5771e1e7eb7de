"""Shortest paths, flows, cuts and Euler tours, which searches and bounds share."""
