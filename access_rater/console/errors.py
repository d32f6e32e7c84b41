"""The one table of what a failure tells the browser."""

import logging
import sqlite3
from collections.abc import Mapping

from aiokafka.errors import KafkaError

from rating.errors import ConfigError, OperatingError

log = logging.getLogger(__name__)

NO_KAFKA = "Kafka is not answering."


class Refusal(Exception):
    """An answer that is not a success, with its HTTP status."""

    def __init__(self, status: int, message: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(message)
        self.status, self.headers = status, headers or {}


def refusal_for(error: Exception, path: str, *, in_job: bool = False) -> Refusal:
    """Returns what to answer for a route's error. One that nobody expected is also logged."""
    match error:
        case Refusal():
            return error
        case ConfigError():
            return Refusal(400, str(error))
        case OperatingError() if in_job:
            return Refusal(409, str(error))
        case OperatingError() | KafkaError() | TimeoutError():
            return Refusal(503, str(error) or NO_KAFKA)
        case OSError() | sqlite3.OperationalError():
            return Refusal(500, f"A working file failed: {error}. Check the worker's disk.")
    log.error("the console failed at %s", path, exc_info=error)
    return Refusal(500, "The console failed. The worker's log has the cause.")
