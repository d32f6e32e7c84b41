"""Turns files into input records."""

from access_rater.sources.json_lines import read_files

__all__ = ["read_files"]
