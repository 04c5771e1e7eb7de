"""Moves messages between ranks: over threads, processes or MPI."""
