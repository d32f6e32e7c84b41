"""Options of the commands that create topics."""

import functools
from collections.abc import Callable
from typing import Any

import click

from access_rater.options import with_options
from topics.setup import DEFAULT_PARTITIONS, TopicSettings

_OPTIONS = (
    click.option(
        "--partitions",
        type=click.IntRange(1, 1024),
        show_default=f"as the existing topics, else {DEFAULT_PARTITIONS}",
        help="Of every topic: the most processes that can share the work.",
    ),
    click.option(
        "--replication",
        type=click.IntRange(1, 32),
        show_default="3, or every broker if there are fewer",
        help="Copies of each new topic.",
    ),
    click.option(
        "--retention-days",
        type=click.IntRange(1, 36_500),
        show_default="forever",
        help="How long new input, rated and skipped topics keep a record.",
    ),
)


def topic_options(command: Callable[..., None]) -> Callable[..., None]:
    """Passes the options on as `topic_settings`."""

    @functools.wraps(command)
    def with_settings(
        partitions: int | None, replication: int | None, retention_days: int | None, **options: Any
    ) -> None:
        command(topic_settings=TopicSettings(partitions, replication, retention_days), **options)

    return with_options(with_settings, _OPTIONS)
