"""Exit statuses."""

FAULT = 1
REFUSED = 2
NO_SOLUTION = 3
