"""What the families' lower bounds share: linear relaxations, branch-and-cut and separation."""
