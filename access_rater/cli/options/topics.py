"""Options of the commands that create topics."""

import functools
import re
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import click

from access_rater.cli.options.common import with_options
from topics.deployment.settings import DEFAULT_PARTITIONS, NUMBERS, POLICY, TopicSettings


def _overrides(
    ctx: click.Context, param: click.Parameter, given: tuple[str, ...]
) -> dict[str, str]:
    overrides = {}
    for setting in given:
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not key or not equals:
            raise click.BadParameter(f"{setting!r} is not KEY=VALUE.")
        if key == POLICY:
            raise click.BadParameter(f"each topic needs the {POLICY} that it is given.")
        if key in NUMBERS and not re.fullmatch(r"(-?[0-9]{1,18})?", value):
            raise click.BadParameter(f"{key} must be a whole number, not {value!r}.")
        overrides[key] = value
    return overrides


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
        show_default="3, or fewer on a smaller cluster",
        help="Copies of each new topic.",
    ),
    click.option(
        "--retention-days",
        type=click.IntRange(1, 36_500),
        show_default="forever",
        help="How long new input, rated and skipped topics keep a record.",
    ),
    click.option(
        "--topic-setting",
        "overrides",
        multiple=True,
        metavar="KEY=VALUE",
        callback=_overrides,
        help="A Kafka setting for every new topic, such as segment.ms=14400000. "
        "KEY= leaves one to the cluster. Repeatable.",
    ),
)


def topic_options(command: Callable[..., None]) -> Callable[..., None]:
    """Passes the options on as `topic_settings`."""

    @functools.wraps(command)
    def with_settings(**options: Any) -> None:
        chosen = {field.name: options.pop(field.name) for field in fields(TopicSettings)}
        command(topic_settings=TopicSettings(**chosen), **options)

    return with_options(with_settings, _OPTIONS)
