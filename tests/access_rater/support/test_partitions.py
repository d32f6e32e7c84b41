import pytest
from aiokafka import TopicPartition

from access_rater.support.partitions import each_partition, read_partition
from tests.support.simulation import Simulation


@pytest.fixture
def cluster(tmp_path):
    with Simulation(tmp_path, partitions=3) as simulation:
        for partition, value in ((2, "x"), (0, "a"), (0, "b"), (0, "c"), (0, "d")):
            simulation.append("topic", partition, None, value)
        yield simulation


async def test_a_range_has_its_start_and_not_its_end(cluster):
    records = read_partition(cluster, TopicPartition("topic", 0), start=1, end=3)
    assert [record.value async for record in records] == ["b", "c"]


async def test_partitions_come_in_order_as_they_were_at_the_outset(cluster):
    found = []
    async for partition, records in each_partition(cluster, "topic"):
        cluster.append("topic", 2, None, "late")
        found.append((partition, [record.value async for record in records]))
    assert found == [(0, ["a", "b", "c", "d"]), (1, []), (2, ["x"])]
