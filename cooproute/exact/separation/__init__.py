"""Compiled separation routines, which find sets of nodes whose inequalities are violated."""
