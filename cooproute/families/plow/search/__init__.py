"""The search for plows' routes, which runs CPLS and ALNS."""
