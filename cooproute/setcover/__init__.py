"""Recombines routes into solutions by set covering (Groër 2008, 4.3.4)."""
