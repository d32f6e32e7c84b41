"""What travels on the internal topics: from stage to stage, and from commands to the stages."""

from datetime import date, datetime
from decimal import Decimal

from msgspec import Struct

from rating.activity import Day
from rating.bills.particulars import Subscriber
from rating.bills.traffic import SheetTraffic
from rating.increments.rows import Packed
from rating.inputs import Origin, Problem, Received
from rating.review.findings import Finding
from rating.statements import Closing
from rating.totals import Sheet
from topics.formats.stored import unpack_any


class Message(Struct, array_like=True, tag=True, gc=False):
    """A message's class name is its stored tag."""


class Events(Message):
    """Input records, on their way to the partition that owns their identities."""

    records: list[Received]


class Handover(Message):
    """Calls priced whole, as JSON, on their way to the partition that holds their channels."""

    records: list[bytes]


class Holder(Struct, array_like=True, gc=False):
    """A record from the rated topic or, if not `charged`, from the skipped one."""

    charged: bool
    record: bytes


class Retry(Message):
    received: Received
    was: str


class Replace(Message):
    received: Received
    was: str
    holder: Holder | None


class WriteOff(Message):
    event_type: str | None
    id: str | None
    origin: Origin
    attempt: int
    was: str
    why: Problem


class Reprice(Message):
    holder: Holder


class Void(Message):
    holder: Holder


Correction = Retry | Replace | WriteOff | Reprice | Void


class Corrections(Message):
    run: str
    config: str
    note: str | None
    items: list[Correction]


class MonthClosed(Message):
    """Starts the time for which the month's identities are remembered."""

    period: str
    day: date


class Charges(Message):
    """Monthly charges, each a packed MonthlyCharge, to stand in place of any with the same key."""

    run: str
    config: str
    note: str | None
    month_start: datetime
    items: list[bytes]


class MonthTerms(Message):
    """What a month's charges were last worked out from, and what they had to leave out."""

    period: str
    config: str
    exceptions: dict[str, str] = {}  # the configuration of each customer that was rerated alone
    digest: int | None = None  # of the history; None until all the charges have been ordered
    gaps: int = 0
    gaps_digest: int = 0


class Sweep(Message):
    """A rate partition's note to itself that expired identities remain to be deleted."""


class Sums(Message):
    """What a command or a batch adds to some customers' totals."""

    sheets: list[Sheet]
    days: list[Day]
    traffic: list[SheetTraffic] = []
    subscribers: list[Subscriber] = []  # from a close; an older worker passes over a new field


class SumsByKind(Message):
    """What one batch adds, as it is sent once no worker is of the first release."""

    rows: list[Packed]


class Close(Message):
    closing: Closing
    outcomes: dict[str, int]
    findings: list[Finding] = []  # only in the order to the first partition


class CloseMore(Message):
    """A total partition's note to itself that its close has customers left."""


class PartitionClosed(Message):
    """To the first partition, which writes the manifest when it has heard from all."""

    order: Close
    statements: int = 0
    records: int = 0
    lines: int = 0
    total: Decimal = Decimal("0.00")


ToRate = Events | Handover | Corrections | Charges | MonthTerms | MonthClosed | Sweep
ToTotal = Sums | SumsByKind | Close | CloseMore | PartitionClosed


def read_for_rate(data: bytes) -> ToRate:
    message: ToRate = unpack_any(data, ToRate)
    return message


def read_for_total(data: bytes) -> ToTotal:
    message: ToTotal = unpack_any(data, ToTotal)
    return message
