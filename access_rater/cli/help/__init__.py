"""What `--help` shows: commands by task, options by kind, and examples."""

from access_rater.cli.help.pages import HelpContext, with_help

__all__ = ["HelpContext", "with_help"]
