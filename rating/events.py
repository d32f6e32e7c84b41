"""What switches report, after reading: times in UTC to the millisecond, numbers in one spelling.

An event's JSON form is stored and fingerprinted. A new field needs a default and no field may
move, or events seen before an upgrade would conflict with their own repeats.
"""

from datetime import datetime
from typing import Annotated, Literal, get_args

from msgspec import Meta, Struct

MAX_TEXT_LENGTH = 256
MAX_INTEGER = 10**18

Text = Annotated[str, Meta(max_length=MAX_TEXT_LENGTH)]
Time = Annotated[datetime, Meta(tz=True)]
Whole = Annotated[int, Meta(ge=-MAX_INTEGER, le=MAX_INTEGER)]
Direction = Literal["originating", "terminating"]
Signaling = Literal["mf", "ss7"]
Routing = Literal["direct", "tandem"]

EventType = Literal["cdr", "lnp-query", "toll-free-query", "line", "service"]
EVENT_TYPES: tuple[str, ...] = get_args(EventType)


class Usage(
    Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True, gc=False, tag_field="type"
):
    id: Text
    office: Text
    customer: Text | None = None
    cic: Text | None = None
    trunk_group: Text | None = None


class Call(Usage, kw_only=True, tag="cdr"):
    direction: Direction
    routing: Routing
    signaling: Signaling | None = None
    calling_number: Text | None = None
    called_number: Text | None = None
    charge_number: Text | None = None
    jip: Text | None = None
    routing_number: Text | None = None
    seizure_at: Time | None = None
    wink_at: Time | None = None
    iam_at: Time | None = None
    exit_at: Time | None = None
    answer_at: Time | None = None
    end_user_disconnect_at: Time | None = None
    carrier_disconnect_at: Time | None = None
    release_sent_at: Time | None = None
    release_received_at: Time | None = None
    start_at: Time | None = None
    duration_ms: Whole | None = None
    exit_assumed: bool = False


class LnpQuery(Usage, kw_only=True, tag="lnp-query"):
    at: Time
    launched_at: Literal["tandem", "end-office"]
    called_number: Text | None = None
    portable_nxx: bool = True
    ported_out: bool = False
    already_queried: bool = False


class TollFreeQuery(Usage, kw_only=True, tag="toll-free-query"):
    at: Time
    called_number: Text | None = None
    call_id: Text | None = None


Event = Call | LnpQuery | TollFreeQuery

CALL_TIMES = tuple(name for name in Call.__struct_fields__ if name.endswith("_at"))
