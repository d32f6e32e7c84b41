"""The command line. Only this layer uses click, or prints."""

from access_rater.cli.program import cli, main

__all__ = ["cli", "main"]
