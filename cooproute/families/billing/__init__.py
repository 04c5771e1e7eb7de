"""Balanced billing cycles: target routes by the cooperative scheme, then the way to them."""
