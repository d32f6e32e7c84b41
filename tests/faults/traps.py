"""A fault that a test sets, and that the first process to come upon it suffers."""

import json
import os
import signal
from dataclasses import asdict, dataclass
from pathlib import Path

FOLDER_VARIABLE = "FAULTS_FOLDER"

# In the order in which a transaction passes them.
COMMIT_STEPS = (
    "begun",
    "partly-sent",
    "sent",
    "offsets-sent",
    "committing",
    "committed",
    "applied",
)
TAKEOVER_STEPS = ("fenced", "recovering")


@dataclass(frozen=True)
class Trap:
    """`stage` is route, rate, total or command. `containing` is text that it must be sending."""

    stage: str
    step: str
    signal: int = signal.SIGKILL
    containing: str = ""

    def set(self, folder):
        draft = folder / "trap.new"
        draft.write_text(json.dumps(asdict(self)))
        draft.replace(_path(folder, self.stage))

    def victim(self, folder):
        """The process that sprang it, once one has."""
        if _path(folder, self.stage).exists():
            return None
        (sprung,) = folder.glob(f"{self.stage}.sprung.*")
        sprung.unlink()
        return int(sprung.suffix[1:])

    def spring(self):
        path = _path(Path(os.environ[FOLDER_VARIABLE]), self.stage)
        try:
            path.rename(path.with_suffix(f".sprung.{os.getpid()}"))
        except FileNotFoundError:
            return
        os.kill(os.getpid(), self.signal)


def waiting_trap(stage):
    try:
        return Trap(**json.loads(_path(Path(os.environ[FOLDER_VARIABLE]), stage).read_text()))
    except FileNotFoundError:
        return None


def _path(folder, stage):
    return folder / f"{stage}.trap"
