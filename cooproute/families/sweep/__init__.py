"""Street sweeping on the cooperative scheme."""
