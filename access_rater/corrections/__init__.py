"""Rerates, voids and recycles, by giving orders to the workers."""
