import sys
from pathlib import Path

import click

from access_rater.configuration import load
from access_rater.logs import start_logging
from access_rater.options import config_option, kafka_options
from access_rater.topic_options import topic_options
from access_rater.worker.plan import Plan
from access_rater.worker.supervisor import supervise
from topics.connection import Connection
from topics.setup import TopicSettings


@click.command()
@config_option
@click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    default="access-rater-data",
    help="For local state, which Kafka can always rebuild.",
)
@click.option("--processes", type=click.IntRange(1, 256), default=1, help="One for each core.")
@click.option("--host", default="127.0.0.1", help="Where /metrics, /healthz and /readyz listen.")
@click.option(
    "--port",
    type=click.IntRange(0, 65_279),
    default=8066,
    help="The first process's; each further one takes the next. 0 picks free ones.",
)
@click.option("--log-level", type=click.Choice(["info", "warning", "error"], False), default="info")
@click.option(
    "--accept-lost-input",
    is_flag=True,
    help="Go on past input that Kafka removed before it was rated.",
)
@topic_options
@kafka_options
def command(
    config_path: Path,
    data_dir: Path,
    processes: int,
    host: str,
    port: int,
    log_level: str,
    accept_lost_input: bool,
    topic_settings: TopicSettings,
    connection: Connection,
    prefix: str,
) -> None:
    """Rate events from Kafka until stopped.

    Creates missing topics, follows changes to the company file, and restarts after any fault.
    """
    load(config_path)
    start_logging(log_level, service=True)
    plan = Plan(
        config_path=config_path.absolute(),
        connection=connection,
        prefix=prefix,
        topics=topic_settings,
        data_dir=data_dir.absolute(),
        host=host,
        port=port,
        accept_lost_input=accept_lost_input,
        log_level=log_level,
    )
    sys.exit(supervise(plan, processes))
