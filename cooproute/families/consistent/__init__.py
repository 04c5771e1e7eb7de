"""Consistent routes over several days, on the cooperative scheme."""
