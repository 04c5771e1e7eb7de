"""Each family joins a kind of problem and its search to the cooperative scheme."""
