import asyncio
from pathlib import Path

import click

from access_rater.cli.options.common import kafka_options
from access_rater.cli.options.topics import topic_options
from access_rater.hosting.repair import carry_out, plan_repair
from access_rater.users.trail import command_actor, record_once
from rating.errors import ConfigError
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster
from topics.deployment.setup import TopicSettings


@click.command()
@click.option(
    "--data-dir",
    "data_dirs",
    multiple=True,
    default=["access-rater-data"],
    type=click.Path(file_okay=False, path_type=Path),
    help="A worker's local state, from which a lost changelog is rebuilt. Repeatable.",
)
@click.option("--accept-loss", is_flag=True, help="Go on without what cannot be brought back.")
@click.option("--dry-run", is_flag=True, help="Say what would be done, and change nothing.")
@topic_options
@kafka_options
def command(
    data_dirs: tuple[Path, ...],
    accept_loss: bool,
    dry_run: bool,
    topic_settings: TopicSettings,
    connection: Connection,
    prefix: str,
) -> None:
    """Mend a deployment after a topic was deleted or cut short.

    Stop the workers first. It rebuilds what it can, says what is gone, and never has an event
    billed twice. If it is interrupted, run it again.

    access-rater repair --data-dir /var/lib/access-rater --dry-run
    """

    async def repair() -> None:
        async with open_cluster(connection, prefix, deployed=False, guarded=False) as cluster:
            context, plan = await plan_repair(cluster, list(data_dirs))
            for step in plan:
                click.echo(f"{step.topic}: {step.repair}")
                if step.lost:
                    click.echo(f"  Lost: {step.lost}")
            if not plan:
                click.echo("The deployment is whole, and needs no repair.")
            elif dry_run:
                click.echo("Nothing has been changed.")
            elif any(step.lost for step in plan) and not accept_loss:
                raise ConfigError(
                    "Nothing has been changed. To have back what is lost, restore all of Kafka "
                    "from a backup. To go on without it, give --accept-loss."
                )
            else:
                await carry_out(context, plan, topic_settings)
                # Only now is the trail's own topic sure to be sound.
                details = {"topics": [step.topic for step in plan], "accept_loss": accept_loss}
                await record_once(cluster, command_actor(), "repair", "done", details)
                click.echo("Repaired. Start the workers, and then run `reconcile`.")

    asyncio.run(repair())
