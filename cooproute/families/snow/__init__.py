"""Urban snow removal on the cooperative scheme."""
