"""The routing search as a family of the cooperative scheme."""
