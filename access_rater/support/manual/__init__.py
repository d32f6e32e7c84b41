"""The manual that comes with the product: its files, its pages and their search."""
