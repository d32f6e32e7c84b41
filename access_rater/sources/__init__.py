"""Turns files into input records."""

from access_rater.sources.json_lines import read_files
from access_rater.sources.settings import Source, source_named

__all__ = ["Source", "read_files", "source_named"]
