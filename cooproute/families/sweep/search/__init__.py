"""Dussault's genetic algorithm, and annealing over its mutations."""
