"""Holmberg's lower bounds and integer programs."""
