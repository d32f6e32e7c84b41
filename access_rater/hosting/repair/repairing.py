"""Plans a repair, and carries it out while no worker runs."""

import asyncio
import logging
from pathlib import Path

from aiokafka.admin import NewPartitions

from access_rater.hosting.repair.context import RepairContext
from access_rater.hosting.repair.local_state import find_tables
from access_rater.hosting.repair.plan import RepairStep, repair_steps
from access_rater.hosting.repair.shortfall import check_charges_are_whole
from rating.errors import OperatingError
from streams.engine.feed import SESSION_SECONDS
from topics.client.cluster import Cluster
from topics.client.make_up import Trim
from topics.client.sending import new_producer, stop_producer
from topics.deployment import Damaged, find
from topics.deployment.connecting import open_cluster
from topics.deployment.creation import create_topics, wait_for_topics
from topics.deployment.faults import REPAIR
from topics.deployment.layout import read_layout
from topics.deployment.record import Copies
from topics.deployment.releases import running_workers
from topics.deployment.settings import TopicSettings, check_settings, read_settings
from topics.deployment.trims import now_ms

log = logging.getLogger(__name__)


async def plan_repair(
    cluster: Cluster, data_dirs: list[Path]
) -> tuple[RepairContext, list[RepairStep]]:
    """Returns what is damaged and the steps that mend it, and changes no record.

    Refuses what a repair could not make safe.
    """
    findings, topics = await find(cluster), cluster.topics
    if others := [fault for fault in findings.faults if fault.remedy != REPAIR]:
        raise Damaged(others)
    damaged, ids = {fault.topic for fault in findings.faults}, findings.layout.ids
    remade = {name for name in damaged if ids.get(name) != cluster.deployment.topic_ids.get(name)}
    context = RepairContext(cluster, damaged, remade, data_dirs)
    if damaged:
        await _wait_for_no_workers(cluster)
        await _end_transactions(cluster)
    for stage in (topics.rate, topics.total):
        if stage.changelog in damaged:
            await find_tables(context, stage)
    if topics.sums in damaged:
        await check_charges_are_whole(context)
    return context, [step for name, step in repair_steps(topics).items() if name in damaged]


async def carry_out(site: RepairContext, plan: list[RepairStep], settings: TopicSettings) -> None:
    """Carries out what `plan_repair` returned, and then records the deployment as whole."""
    context = site  # the argument keeps its released name
    first, topics = context.cluster, context.cluster.topics
    await _make_again(context, settings)
    # A new client, since the first remembers the topics as they were.
    async with open_cluster(
        first.connection, topics.prefix, deployed=False, guarded=False
    ) as cluster:
        cluster.known, cluster.partitions = first.known, first.partitions
        context.cluster = cluster
        layout, deployment = await read_layout(cluster), cluster.deployment
        for step in plan:
            if step.action is not None:
                await step.action(context, step.topic)
        for step in plan:
            deployment.damage[step.topic] = ""
            gone_before = now_ms() if step.lost else 0
            for tp, start in (await cluster.start_offsets(step.topic)).items():
                deployment.set_trim(tp, Trim(start, gone_before))
        deployment.topic_ids |= layout.ids
        await (await Copies.read(cluster)).write(cluster, deployment)


async def _make_again(context: RepairContext, settings: TopicSettings) -> None:
    """Creates the missing topics, and checks and widens the damaged ones that exist.

    A topic that the broker made for a sender has the broker's partition count and settings.
    """
    cluster = context.cluster
    layout, width = await read_layout(cluster), max(*cluster.widths.values(), cluster.partitions)
    there = sorted(context.damaged & layout.topics.keys())
    actual = await read_settings(cluster, there) if there else {}
    for warning in check_settings(cluster, layout, actual, settings, strict=True):
        log.warning("%s", warning)
    if narrow := {name: NewPartitions(width) for name in there if cluster.widths[name] < width}:
        await cluster.admin.create_partitions(narrow)
    missing = [name for name in cluster.topics.keeping if name not in layout.topics]
    await create_topics(cluster, layout, missing, width, settings)
    await wait_for_topics(cluster, there, width)


async def _wait_for_no_workers(cluster: Cluster) -> None:
    """Refuses if a worker runs. It waits, since one that has exited stays in the group a while."""
    for _ in range(8 * SESSION_SECONDS):
        if not (workers := await running_workers(cluster)):
            return
        await asyncio.sleep(0.25)
    hosts = ", ".join(sorted({host for _, host in workers}))
    raise OperatingError(f"a worker is running at {hosts}. Stop every worker, and try again.")


async def _end_transactions(cluster: Cluster) -> None:
    """Fences the workers' producers, as a new owner would, so that no transaction stays open."""

    async def fence(name: str) -> None:
        producer = new_producer(cluster.connection, cluster.topics.prefix + name)
        try:
            await producer.start()
        finally:
            await stop_producer(producer)

    await fence("operator")
    for stage in cluster.topics.stages:
        await asyncio.gather(
            *(fence(f"{stage.name}-{n}") for n in range(max(cluster.widths.values())))
        )
