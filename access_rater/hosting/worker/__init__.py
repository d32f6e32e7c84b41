"""Runs worker processes, and restarts them when they stop on a fault."""
