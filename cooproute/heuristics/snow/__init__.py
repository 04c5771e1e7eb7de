"""The compiled search for urban snow removal: ruin and recreate, priced by a full timetable."""
