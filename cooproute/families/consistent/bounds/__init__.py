"""The integer program that proves the optimum of a small consistent VRP."""
