"""Snow plowing on the cooperative scheme."""
