"""Groër's cooperative scheme, for any family of problems."""
