"""The earlier settings of a source, from the configurations that Kafka has stored."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

from access_rater.sources import Source, source_named
from rating.config import Config, restore_config
from rating.config.files import COMPANY_FILE
from rating.config.sections import Section
from rating.errors import ConfigError
from topics.client.cluster import Cluster
from topics.client.configurations import unpack_texts


@dataclass
class EarlierSettings:
    """One way in which a source was once set."""

    name: str
    texts: Mapping[str, str]
    until: datetime | None = None  # when other settings were first stored after it

    @cached_property
    def source(self) -> Source | None:
        try:
            return source_named(restore_config(self.texts), self.name)
        except ConfigError:  # a newer release stored it
            return None


@dataclass(frozen=True)
class SettingsHistory:
    """The ways in which a source has been set, among the stored configurations."""

    earlier: list[EarlierSettings]
    has_present: bool  # its present settings are stored too


async def read_settings_history(cluster: Cluster, config: Config, name: str) -> SettingsHistory:
    present, has_present = _settings(config.texts, name), False
    earlier: dict[str, EarlierSettings] = {}
    async for record in cluster.records(cluster.topics.configurations):
        texts = unpack_texts(record.value)
        settings = _settings(texts, name)
        for each in earlier.values():
            each.until = each.until or datetime.fromtimestamp(record.timestamp / 1000, UTC)
        has_present |= settings == present
        if settings and settings != present:
            earlier[repr(settings)] = EarlierSettings(name, texts)
    return SettingsHistory(list(earlier.values()), has_present)


def _settings(texts: Mapping[str, str], name: str) -> dict[str, Any]:
    try:
        values = Section.parse(texts[COMPANY_FILE], COMPANY_FILE).named("sources")[name].values
    except (ConfigError, KeyError):
        return {}
    return {key: value for key, value in values.items() if key != "watch"}
