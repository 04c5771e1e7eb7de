"""Lower bounds and proofs for stops and for streets."""
