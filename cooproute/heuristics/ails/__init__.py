"""Adaptive iterated local search (AILS)."""
