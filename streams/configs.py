"""The configurations that a worker has at hand."""

from rating.config import Config
from rating.rater import Rater

_MAX_NAMED = 4


class ConfigNeeded(Exception):
    """A message names a configuration that must be fetched before its batch is tried again."""

    def __init__(self, config_hash: str) -> None:
        super().__init__(config_hash)
        self.hash = config_hash


class Configs:
    """`current` rates live traffic. A close or a correction runs under the one that it names."""

    def __init__(self, config: Config) -> None:
        self.current = Rater(config)
        self._named: dict[str, Rater] = {}

    def use(self, config: Config) -> None:
        self.current = Rater(config)

    def named(self, config_hash: str) -> Rater:
        if config_hash == self.current.config.hash:
            return self.current
        if config_hash not in self._named:
            raise ConfigNeeded(config_hash)
        return self._named[config_hash]

    def add(self, configs: list[Config]) -> None:
        """`configs` are all that one batch needs, so none of them is evicted."""
        if len(self._named) >= _MAX_NAMED:
            self._named.clear()
        self._named.update({config.hash: Rater(config) for config in configs})
