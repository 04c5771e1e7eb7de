"""The integer program that proves small consistent problems."""
