"""A whole configuration: the company, its tariffs and the area codes."""

from rating.config.loading import Config, load_config, restore_config

__all__ = ["Config", "load_config", "restore_config"]
