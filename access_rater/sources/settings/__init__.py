"""A `[sources.<id>]` table of the company file: how one switch's files are read."""

from access_rater.sources.settings.source import Source

# The two functions need the readers, which import this package. They are in `named_sources`, and
# `rating.moved_paths` leads there from here.
__all__ = ["Source", "check_sources", "source_named"]
