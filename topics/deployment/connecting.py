"""Opens a deployment for a command or a worker."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, nullcontext

from aiokafka import AIOKafkaConsumer
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import InvalidTimestampError, KafkaError

from rating.errors import OperatingError
from topics.client.cluster import Cluster, is_denied, stop_consumer
from topics.client.connection import Connection
from topics.deployment import establish, guarding
from topics.names import Topics


@asynccontextmanager
async def open_cluster(
    connection: Connection, prefix: str, *, deployed: bool = True, guarded: bool = True
) -> AsyncIterator[Cluster]:
    """Connects, and turns Kafka's errors into ours.

    With `deployed`, the deployment must exist and be whole. With `guarded`, damage that is done
    to it meanwhile ends the block with `Damaged`.
    """
    await connection.check()
    admin = AIOKafkaAdminClient(**connection.client_options())
    probe = AIOKafkaConsumer(**connection.client_options())
    try:
        await admin.start()
        await probe.start()
        cluster = Cluster(connection, Topics(prefix), admin, probe)
        if deployed:
            await establish(cluster)
        async with guarding(cluster) if guarded else nullcontext():
            yield cluster
    except KafkaError as error:
        advice = ""
        if is_denied(error):
            advice = ". This user lacks an ACL (`access-rater manual operating#acls`)."
        if isinstance(error, InvalidTimestampError):
            advice = ". This machine's clock differs from Kafka's: set the one that is wrong."
        raise OperatingError(f"Kafka at {connection.servers} failed: {error!r}{advice}") from error
    finally:
        await stop_consumer(probe)
        await admin.close()
