"""ConRTR and an ALNS for the consistent vehicle routing problem (ConVRP)."""
