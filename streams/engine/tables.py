"""Faust tables whose only writers are a lane's commit and Faust's recovery."""

from collections.abc import Iterable, Iterator
from typing import Any, NoReturn

import faust
from faust.stores.base import Store
from faust.tables import TableManager
from faust.types import TP

from streams.engine import FAUST_LOG
from streams.rocks import Rocks
from streams.state import State


class RocksStore(Store):  # type: ignore[misc]
    """All partitions share one database, so memory does not grow with their number."""

    logger = FAUST_LOG
    rocks: Rocks

    def partition_state(self, partition: int) -> State:
        return State(self.rocks, partition)

    def persisted_offset(self, tp: TP) -> int:
        lane = self.app.lanes.get(tp)
        return -1 if lane is None else int(lane.recovered_to) - 1

    def apply_changelog_batch(self, batch: Iterable[Any], to_key: Any, to_value: Any) -> None:
        try:
            for event in batch:
                event.value.lane.recover(*event.value.chunks)
        except Exception as error:  # Faust would log it, and call the recovery complete.
            self.app.fail(error)

    def __iter__(self) -> Iterator[bytes]:
        return iter(())

    def __len__(self) -> int:
        return 0

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("a table is read and written through a Step, inside its transaction")

    __getitem__ = __setitem__ = __delitem__ = _refuse
    reset_state = backup_partition = restore_backup = _refuse


class Table(faust.Table):  # type: ignore[misc]
    logger = FAUST_LOG

    def _new_store(self) -> RocksStore:
        store = RocksStore("rocksdb://", self.app, self, table_name=self.name, loop=self.loop)
        store.rocks = self.options["rocks"]
        return store


class Tables(TableManager):  # type: ignore[misc]
    logger = FAUST_LOG

    async def on_start(self) -> None:
        """As Faust's, less its fixed pause of a second."""
        await self._update_channels()
        await self.recovery.start()

    async def on_rebalance(
        self, assigned: set[TP], revoked: set[TP], newly_assigned: set[TP], generation_id: int = 0
    ) -> None:
        await self.app.open_lanes(assigned)
        self.recovery.active_offsets.clear()  # each lane says afresh where its recovery begins
        await super().on_rebalance(assigned, revoked, newly_assigned, generation_id)

    def on_actives_ready(self) -> None:
        super().on_actives_ready()
        self.app.start_lanes()
