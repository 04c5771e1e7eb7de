"""The classical moves, such as relocate, swap, 2-opt and Or-opt, and local search over them."""
