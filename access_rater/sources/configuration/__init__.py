"""The company's files, as the commands and the workers load them."""

from access_rater.sources.configuration.loading import is_current, load, starter_file

__all__ = ["is_current", "load", "starter_file"]
