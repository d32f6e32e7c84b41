"""Options that several commands share."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

config_option = click.option(
    "--config",
    "config_path",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="The company's file.",
)


def kafka_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options that reach Kafka, and passes them on as `connection` and `prefix`."""

    @click.option("--broker", default="127.0.0.1:9092", metavar="HOST:PORT", help="Kafka brokers.")
    @click.option("--prefix", default="access.", help="Starts the name of every topic.")
    @functools.wraps(command)
    def with_connection(*args: Any, broker: str, **options: Any) -> None:
        from topics.connection import Connection

        command(*args, connection=Connection(broker), **options)

    return with_connection
