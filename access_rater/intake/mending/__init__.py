"""Brings what was sent under a source's earlier settings into line with its mended ones."""
