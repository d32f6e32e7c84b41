import asyncio
import shlex
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import click

from access_rater.cli.options.common import config_option, home_option, read_secret
from access_rater.cli.options.console import console_options
from access_rater.console.settings import WebSettings
from access_rater.hosting.local_kafka.ports import LOOPBACK
from access_rater.hosting.machine.broker import Ports
from access_rater.hosting.machine.home import Home
from access_rater.hosting.machine.supervisor import serve
from access_rater.support.logs import start_logging
from access_rater.users.managing import list_users
from rating.errors import ConfigError, OperatingError
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster
from topics.names import DEFAULT_PREFIX

_PORT = click.IntRange(1, 65_535)


@click.command()
@config_option
@home_option
@click.option("--kafka-port", type=_PORT, default=9092, help="Where commands and senders connect.")
@click.option(
    "--port", type=_PORT, default=8066, help="For the console, /metrics, /healthz and /readyz."
)
@click.option(
    "--controller-port", type=_PORT, show_default="a free one", help="Used within the broker."
)
@console_options
def command(
    config_path: Path,
    home: Path,
    kafka_port: int,
    port: int,
    controller_port: int | None,
    web_settings: Callable[..., WebSettings],
) -> None:
    """Run everything on this machine, until stopped.

    Runs Kafka, a worker with its console, and a watcher for each source that has `watch` in the
    company file, and restarts whichever dies. Listens on 127.0.0.1 only.

    access-rater serve --config carrier.toml --home /var/lib/access-rater
    """

    def announce() -> None:
        click.echo(f"Ready. The console is at http://{LOOPBACK}:{port}/")
        click.echo(f"Other commands take --home {home} or --broker {LOOPBACK}:{kafka_port}")
        if not asyncio.run(_has_users(Connection(f"{LOOPBACK}:{kafka_port}"))):
            click.echo(
                "Nobody can sign in yet, so the console only shows. In another terminal, run\n"
                f"  access-rater users add NAME --role manager --home {shlex.quote(str(home))}\n"
                "It asks for a password. Then sign in at the console with that name and password."
            )

    start_logging("info", service=True)
    ports, token = Ports(kafka_port, port, controller_port), read_secret("console-token", None)
    with suppress(KeyboardInterrupt):
        serve(config_path, Home(home), ports, web_settings(token=token), announce)
    click.echo("Stopped.")


async def _has_users(connection: Connection) -> bool:
    """Says whether there is a user. It returns False rather than fail or hold up the service."""
    with suppress(ConfigError, OperatingError, TimeoutError):
        async with asyncio.timeout(10), open_cluster(connection, DEFAULT_PREFIX) as cluster:
            return bool(await list_users(cluster))
    return False
