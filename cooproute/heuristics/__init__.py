"""The compiled searches (ALNS, RTR, AILS and CPLS), the constructions, and what they share."""
