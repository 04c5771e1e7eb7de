"""Tasks served by routes from one depot."""
