"""Ruin and recreate for snow timetables."""
