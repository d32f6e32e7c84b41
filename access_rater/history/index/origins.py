"""Sets of inputs, at one bit each, so that those of all months can be compared at little cost."""

from collections import defaultdict
from collections.abc import Iterator

import msgspec
from aiokafka.codec import zstd_decode, zstd_encode

Place = tuple[str, int, int]  # topic, partition and offset
_Blocks = dict[Place, int]  # a block's bits, by its topic, partition and number
_BITS = 2048
_decode = msgspec.msgpack.Decoder(list[tuple[Place, bytes, bytes]]).decode


class Origins:
    """The inputs that some records name. It also knows which were named more than once."""

    def __init__(self) -> None:
        self._named: _Blocks = defaultdict(int)
        self._again: _Blocks = defaultdict(int)

    def add(self, place: Place) -> None:
        block, bit = (place[0], place[1], place[2] // _BITS), 1 << place[2] % _BITS
        if (named := self._named[block]) & bit:
            self._again[block] |= bit
        else:
            self._named[block] = named | bit

    def __contains__(self, place: Place) -> bool:
        return _has(self._named, place)

    def __iter__(self) -> Iterator[Place]:
        return self.without(Origins())

    def is_repeated(self, place: Place) -> bool:
        return _has(self._again, place)

    def without(self, others: "Origins") -> Iterator[Place]:
        for block, named in sorted(self._named.items()):
            bits = named & ~others._named.get(block, 0)
            while bits:
                lowest = bits & -bits
                yield block[0], block[1], block[2] * _BITS + lowest.bit_length() - 1
                bits ^= lowest

    def packed(self) -> bytes:
        """Returns bytes for `add_packed`, which also takes several of them joined together."""
        rows = [
            (block, named.to_bytes(_BITS // 8), self._again.get(block, 0).to_bytes(_BITS // 8))
            for block, named in self._named.items()
        ]
        body: bytes = zstd_encode(msgspec.msgpack.encode(rows), 1)
        return len(body).to_bytes(4) + body if rows else b""

    def add_packed(self, data: bytes) -> None:
        at = 0
        while at < len(data):
            start, at = at + 4, at + 4 + int.from_bytes(data[at : at + 4])
            for block, named, again in _decode(zstd_decode(data[start:at])):
                bits = int.from_bytes(named)
                self._again[block] |= int.from_bytes(again) | self._named[block] & bits
                self._named[block] |= bits


def _has(blocks: _Blocks, place: Place) -> bool:
    return bool(blocks.get((place[0], place[1], place[2] // _BITS), 0) >> place[2] % _BITS & 1)
