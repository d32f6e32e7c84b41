"""Errors that a user can cause or mend. Their messages are shown as they are."""

EXIT_FAILED = 1
EXIT_REFUSED = 2


class ConfigError(Exception):
    """A wrong call or configuration. Commands exit with status 2."""


class OperatingError(Exception):
    """A right call that could not be carried out. Commands exit with status 1."""
