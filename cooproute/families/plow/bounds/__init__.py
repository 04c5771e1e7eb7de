"""The lower bound on the longest plow route."""
