"""Logs on standard error: plain on a terminal, one JSON object a line elsewhere."""

import logging
import sys
import time
from datetime import UTC, datetime

import orjson

from access_rater.support.text import printable

_OURS = ("access_rater", "rating", "streams", "topics")
_LIBRARY_INTERVAL_SECONDS = 15


class _Plain(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        at = time.strftime("%H:%M:%S", time.localtime(record.created))
        line = f"{at} {record.levelname:<7} [{record.process}] {printable(record.getMessage())}"
        return f"{line}\n{self.formatException(record.exc_info)}" if record.exc_info else line


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": _encodable(record.getMessage()),
        }
        if record.exc_info:
            entry["traceback"] = _encodable(self.formatException(record.exc_info))
        return orjson.dumps(entry).decode()


class _Throttle(logging.Filter):
    """aiokafka logs hundreds of lines a second while a broker is down."""

    def __init__(self) -> None:
        super().__init__()
        self._last: dict[str, float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if record.name.startswith(_OURS):
            return True
        library = record.name.partition(".")[0]
        if record.created - self._last.get(library, 0) < _LIBRARY_INTERVAL_SECONDS:
            return False
        self._last[library] = record.created
        return True


def start_logging(level: str = "warning", *, service: bool = False) -> None:
    """A one-off command reports Kafka's failures in its own error, so libraries stay silent."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Json() if service and not sys.stderr.isatty() else _Plain())
    handler.addFilter(_Throttle())
    # Never lower: at debug level the libraries log whole records, phone numbers included.
    libraries = logging.ERROR if service else logging.CRITICAL
    logging.basicConfig(level=libraries, handlers=[handler], force=True)
    for name in _OURS:
        logging.getLogger(name).setLevel(level.upper())


def _encodable(text: str) -> str:
    return text.encode("utf-8", "backslashreplace").decode()
