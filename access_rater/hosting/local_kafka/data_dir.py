"""A local cluster's folder: who is using it, and which cluster it holds."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from access_rater.hosting.local_kafka.errors import BrokerUnavailable
from access_rater.support.locks import try_lock
from rating.wording import counted


@contextmanager
def claimed(data_dir: Path, nodes: int) -> Iterator[str]:
    """Keeps other clusters out of the folder, and yields the id of the one that it holds."""
    data_dir.mkdir(parents=True, exist_ok=True)
    with (data_dir / "cluster").open("a+", encoding="ascii", errors="replace") as record:
        if not try_lock(record):
            raise BrokerUnavailable(
                f"Another broker is using {data_dir}. Stop it, or choose another data folder."
            )
        record.seek(0)
        line = record.read()
        if not line:
            # Kafka's ids are 22 characters of base64.
            line = f"{secrets.token_hex(11)} nodes={nodes}\n"
            record.write(line)
            record.flush()
        cluster_id, _, size = line.strip().partition(" ")
        if size != f"nodes={nodes}":
            raise BrokerUnavailable(
                f"{data_dir} does not hold a cluster of {counted(nodes, 'node')}, and a cluster "
                "cannot change size. Choose another data folder."
            )
        yield cluster_id
