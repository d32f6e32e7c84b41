"""What the supervisor tells one worker process."""

from dataclasses import dataclass
from pathlib import Path

from topics.connection import Connection
from topics.setup import TopicSettings


@dataclass(frozen=True, slots=True)
class Plan:
    config_path: Path
    connection: Connection
    prefix: str
    topics: TopicSettings
    data_dir: Path
    host: str
    port: int
    accept_lost_input: bool = False
    log_level: str = "info"
    restarts: int = 0
