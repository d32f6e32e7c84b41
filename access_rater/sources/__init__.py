"""Turns files into input records."""

from access_rater.sources.named_sources import check_sources, source_named
from access_rater.sources.reading import read_files
from access_rater.sources.settings import Source

__all__ = ["Source", "check_sources", "read_files", "source_named"]
