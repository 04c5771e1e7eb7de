"""Compiled searches for the sets of nodes whose inequalities are violated."""
