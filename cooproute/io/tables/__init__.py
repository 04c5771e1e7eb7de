"""Tables of stops, streets, visits and distances."""
