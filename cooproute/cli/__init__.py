"""The command line: argument parsing and the progress display."""
