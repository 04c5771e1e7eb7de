"""Exit statuses."""

FAULT = 1
REFUSED = 2
NO_SOLUTION = 3
LOST = 4  # a host or a rank was lost, and the run can be resumed
