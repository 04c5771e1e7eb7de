"""Reads and writes files, with a module for each format."""
