"""The cycles that lead from today's billing days to the target."""
