"""Adaptive large neighbourhood search (ALNS), with the string removal of SISR."""
