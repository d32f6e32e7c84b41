import click

from access_rater.demo import run_demo


@click.command()
@click.option("--count", type=click.IntRange(1), default=100_000, help="How many events.")
@click.option("--seed", type=int, default=1, help="Another seed gives other traffic.")
@click.option("--require-broker", is_flag=True, help="Fail where no Kafka can be started.")
def command(count: int, seed: int, require_broker: bool) -> None:
    """Rate a month of invented traffic on a real Kafka.

    Starts a broker and a worker, prints the totals and the reconciliation, and cleans up.
    """
    run_demo(count, seed, require_broker=require_broker)
