"""Tasks, their costs, and the solutions that the routing searches work on."""
