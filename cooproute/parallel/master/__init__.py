"""The master rank: its pool, its clock and its choice of jobs."""
