"""Integer programs and lower bounds."""
