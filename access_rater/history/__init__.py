"""Finds what has been rated, skipped, suspended and billed. It changes nothing."""
