"""The integer program for two days of sweeping."""
