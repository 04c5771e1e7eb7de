"""Solution frameworks (Dussault 2012), which say how often each step is taken, in no order."""
