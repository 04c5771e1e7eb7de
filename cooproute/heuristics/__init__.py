"""The compiled searches (ALNS, EAX, RTR, AILS and CPLS), the constructions, and what they share."""
