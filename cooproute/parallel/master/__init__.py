"""The master rank, which pools the solutions, keeps the clock and chooses the jobs."""
