"""Reviews a month, closes it, and exports it."""
