"""Compiled separation. Kernels propose sets of junctions; a cut's validity never rests on them."""
