"""Recombines routes into solutions by set covering."""
