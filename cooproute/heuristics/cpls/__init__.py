"""Cycle permutation local search (CPLS), for the routes of snow plows."""
