"""One run from settings to result: joins a family, the cooperative scheme and the output."""
