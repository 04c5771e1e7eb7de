"""Record-to-record travel (RTR)."""
