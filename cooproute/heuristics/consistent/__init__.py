"""The search over several days, in which each customer keeps one driver."""
