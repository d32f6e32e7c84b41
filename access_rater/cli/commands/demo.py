from pathlib import Path

import click

from access_rater.cli.demo.running import Demo, run_demo


@click.command()
@click.option(
    "--count", type=click.IntRange(1, 100_000_000), default=100_000, help="Calls and queries."
)
@click.option("--seed", type=int, default=1, help="Another seed gives other traffic.")
@click.option("--require-broker", is_flag=True, help="Fail where no Kafka can be started.")
@click.option("--serve", is_flag=True, help="Then keep traffic flowing, and serve the console.")
@click.option(
    "--port",
    type=click.IntRange(0, 65_535),
    show_default="a free one",
    help="For the console, /metrics, /healthz and /readyz.",
)
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    show_default="a new temporary folder",
    help="Where the bills are left.",
)
def command(
    count: int, seed: int, require_broker: bool, serve: bool, port: int | None, out: Path | None
) -> None:
    """Rate a month of invented traffic on a real Kafka.

    Starts a broker and a worker, closes the month, prints the totals and the reconciliation, and
    writes the bills. All else is cleaned up.

    access-rater demo --serve
    """
    try:
        run_demo(Demo(count, seed, require_broker, serve, port, out))
    except KeyboardInterrupt:
        if not serve:
            raise
