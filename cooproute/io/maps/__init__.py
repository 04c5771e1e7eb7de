"""Street networks from maps, and what can be done to a network that has positions."""
