"""The compiled search: construction, record-to-record travel and ALNS over directed tasks."""
