"""Puts a changed company file into effect, and keeps the old one while the new one is broken."""

import asyncio
import logging
from pathlib import Path

from aiokafka.errors import KafkaError

from access_rater.sources.configuration import is_current, load
from access_rater.support.files import write_atomically
from rating.config import Config
from rating.errors import ConfigError
from streams.worker import Worker
from topics.client.configurations import pack_config, unpack_config

log = logging.getLogger(__name__)

_POLL_SECONDS = 1
_STORE_SECONDS = 20


class CompanyFile:
    def __init__(self, path: Path, data_dir: Path) -> None:
        self._path = path
        self._last_good = data_dir / "last-good-configuration"
        self.refusal: str | None = None  # why the file on disk is not the one in use

    def first(self, *, restarted: bool) -> Config:
        """Returns the configuration to start with.

        After a restart, a broken file gives way to the last good one.
        """
        try:
            config = self._load()
        except ConfigError:
            if not restarted or not self._last_good.exists():
                raise
            return unpack_config(self._last_good.read_bytes())
        self._remember(config)
        return config

    async def follow(self, worker: Worker) -> None:
        """Puts each change to the file into effect, for as long as the worker runs.

        A change counts once two reads in a row agree, since a file may be read while it is being
        saved.
        """
        seen: str | None = None
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            current = worker.configs.current.config
            if worker.cluster is None:
                continue
            if is_current(current, self._path):
                seen = self.refusal = None
                worker.metrics.config_refused.set(0)
                continue
            try:
                config = await asyncio.to_thread(self._load)
                if config.hash == seen:
                    await self._adopt(config, worker)
                seen = config.hash
            except ConfigError as error:
                if str(error) == seen != self.refusal:
                    self.refusal = seen
                    worker.metrics.reloads.labels("refused").inc()
                    worker.metrics.config_refused.set(1)
                    log.error("configuration refused, and %s stays: %s", current.hash, error)
                seen = str(error)

    async def _adopt(self, config: Config, worker: Worker) -> None:
        try:
            async with asyncio.timeout(_STORE_SECONDS):
                await worker.use(config)
        except (KafkaError, TimeoutError) as error:
            log.warning("cannot store the new configuration in Kafka yet: %r", error)
            return
        self._remember(config)
        worker.metrics.reloads.labels("accepted").inc()
        log.info("configuration %s is in effect", config.hash)

    def _load(self) -> Config:
        config = load(self._path)
        pack_config(config)  # refuses one that is too large to store
        return config

    def _remember(self, config: Config) -> None:
        self._last_good.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(self._last_good, pack_config(config))
