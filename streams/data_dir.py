"""A worker process's folder. It is only a cache: all of it can be rebuilt from Kafka."""

import logging
import shutil
from pathlib import Path

from streams.rocks import Rocks, StoreError
from topics.stored import FORMAT_VERSION, NewerFormat

log = logging.getLogger(__name__)


class DataDir:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._tables = path / "tables"
        self._format = self._tables / "FORMAT"
        self._open: list[Rocks] = []

    def open_tables(self, names: list[str]) -> list[Rocks]:
        """State that is damaged, or of no known format, is thrown away."""
        version = self._version()
        if version is not None and version > FORMAT_VERSION:
            raise NewerFormat(f"the local state in {self._tables}", version)
        if version is not None:
            try:
                return self._open_all(names)
            except StoreError as error:
                log.warning("%s; rebuilding it from Kafka", error)
                self.close()
        shutil.rmtree(self._tables, ignore_errors=True)
        self._tables.mkdir(parents=True)
        self._format.write_text(f"{FORMAT_VERSION}\n")
        return self._open_all(names)

    def condemn(self) -> None:
        """The next start will rebuild."""
        self._format.unlink(missing_ok=True)

    def close(self) -> None:
        while self._open:
            self._open.pop().close()

    def _open_all(self, names: list[str]) -> list[Rocks]:
        for name in names:
            self._open.append(Rocks(self._tables / name))
        return list(self._open)

    def _version(self) -> int | None:
        try:
            return int(self._format.read_text())
        except (OSError, ValueError):
            return None
