"""Lower bounds and proofs for urban snow removal, after sections 4 to 6 of Holmberg."""
