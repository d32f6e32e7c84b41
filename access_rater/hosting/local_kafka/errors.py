"""The one way in which a local broker fails."""

from rating.errors import OperatingError


class BrokerUnavailable(OperatingError):
    """No local broker can be had. The message gives the cause and the fix."""
