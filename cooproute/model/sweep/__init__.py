"""Street sweeping around parking, after chapter 2 of Dussault (2012)."""
