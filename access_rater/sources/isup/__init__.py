"""Calls from SS7 ISUP messages in packet captures.

`captures` cuts a file into packets, `transport` finds the messages in them, and `reading` keeps
those of the company's circuits. `circuits` then follows each circuit, and `events` says what a
call's messages hold.
"""

from access_rater.sources.isup.captures import recognises
from access_rater.sources.isup.events import join
from access_rater.sources.isup.reading import read
from access_rater.sources.reader import Reader
from access_rater.sources.settings.rules import RecordLayout
from access_rater.sources.settings.signaling import SIGNALING_KEYS

__all__ = ["READER", "join", "read", "recognises"]

_RULE_CELLS = (
    "far_point_code point_code circuit direction cic circuit_code charge_number routing_number "
    "jip line_information category cause"
).split()

READER = Reader(
    name="isup",
    description="a packet capture (pcap or pcapng)",
    recognises=recognises,
    read=read,
    join=join,
    settings=SIGNALING_KEYS,
    layout=RecordLayout(_RULE_CELLS),
    gives_direction=True,
    is_in_utc=True,
)
