"""The compiled search for a sweeping schedule: its fitness, breeding and mutations."""
