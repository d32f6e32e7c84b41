"""The company file as `serve` needs it: the folders to watch, its changes, and a copy of it."""

import logging
import os
import shutil
from itertools import permutations
from pathlib import Path

from access_rater.hosting.machine.home import Home
from access_rater.sources import source_named
from access_rater.sources.configuration import is_current, load
from rating.config import Config
from rating.config.files import BUILT_IN, COMPANY_FILE, workbook_behind
from rating.errors import ConfigError

log = logging.getLogger(__name__)

_LONGEST_NAME_BYTES = 100  # that a backup can hold


class Company:
    def __init__(self, path: Path, home: Home) -> None:
        self.path = path.absolute()
        self._home = home
        self._seen = self._reported = ""
        self.config, self.folders = self._read()

    def take_up_change(self) -> bool:
        """Adopts a changed company file, and returns whether it did.

        A change counts once two reads in a row agree, since a file may be read while it is being
        saved.
        """
        if is_current(self.config, self.path):
            self._seen = self._reported = ""
            return False
        seen = self._seen
        try:
            config, folders = self._read()
        except ConfigError as error:
            self._seen = str(error)
            if self._seen == seen != self._reported:
                self._reported = seen
                log.error("the watchers keep the last good company file: %s", error)
            return False
        self._seen = config.hash
        if config.hash == seen:
            self.config, self.folders = config, folders
        return config.hash == seen

    def keep_copy(self) -> None:
        """Copies the company file, and the files that it names, to where a backup takes them."""
        copy = self._home.company_copy
        if self.path.resolve().is_relative_to(copy.resolve()):
            return
        draft = copy.with_suffix(".new")
        shutil.rmtree(draft, ignore_errors=True)
        own = [file for file in self.config.texts.items() if not file[0].startswith(BUILT_IN)]
        for number, (name, text) in enumerate(own):
            name, data = workbook_behind(self.path, name) or (name, text.encode())
            path = draft / _place_of(self.path.name if name == COMPANY_FILE else name, number)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
        shutil.rmtree(copy, ignore_errors=True)
        draft.rename(copy)

    def _read(self) -> tuple[Config, dict[str, Path]]:
        config = load(self.path)
        sources = (source_named(config, name) for name in config.sources)
        folders = {s.name: self._folder(s.name, s.watch) for s in sources if s and s.watch}
        for (name, folder), (other, outer) in permutations(folders.items(), 2):
            if folder.resolve().is_relative_to(outer.resolve()):
                raise ConfigError(
                    f"sources.{name} and sources.{other} would both read the files in {folder}. "
                    "Give each a folder of its own, and neither inside the other."
                )
        return config, folders

    def _folder(self, source: str, watch: str) -> Path:
        folder = self.path.parent / os.path.expanduser(watch)  # noqa: PTH111 - that one can raise
        if not folder.is_dir():
            raise ConfigError(
                f"sources.{source}.watch: {folder} is not a folder. Make it, or correct the name, "
                "which is relative to the company file."
            )
        for ours in (self.path.parent, self._home.deployment):
            if ours.resolve().is_relative_to(folder.resolve()):
                raise ConfigError(
                    f"sources.{source}.watch: {folder} holds the company file or --home, which "
                    "would be read as calls. Name a folder that holds only the switch's files."
                )
        return folder


def _place_of(name: str, number: int) -> str:
    """Returns a copy's path. That of a file outside the company file's folder is in `elsewhere`."""
    path = Path(os.path.normpath(name))
    if path.is_absolute() or ".." in path.parts or len(os.fsencode(path)) > _LONGEST_NAME_BYTES:
        return f"elsewhere/{number}-{path.name[-20:]}"
    return str(path)
