"""What one worker process, its console and the console's jobs are started with."""

from dataclasses import dataclass
from pathlib import Path

from access_rater.console.settings import WebSettings
from streams.data_dir import DEFAULT_GRACE_SECONDS
from topics.client.connection import Connection
from topics.deployment.setup import TopicSettings


@dataclass(frozen=True, slots=True)
class Plan:
    config_path: Path
    connection: Connection
    prefix: str
    topics: TopicSettings
    data_dir: Path
    web: WebSettings
    number: int = 0  # of this process, among its worker's
    accept_lost_input: bool = False
    log_level: str = "info"
    restarts: int = 0
    state_grace_seconds: float = DEFAULT_GRACE_SECONDS

    @property
    def port(self) -> int:
        return self.web.port and self.web.port + self.number

    @property
    def metrics_port(self) -> int | None:
        return self.web.metrics_port and self.web.metrics_port + self.number
