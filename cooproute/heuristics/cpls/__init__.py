"""Cycle permutation local search (CPLS; Dussault 2012), for the routes of snow plows."""
