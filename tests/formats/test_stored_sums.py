"""Sums that were on their way to the totals at an upgrade are still added."""

import base64
import json
from decimal import Decimal
from pathlib import Path

from rating.increments.summing import by_customer
from rating.totals import Totals
from topics.formats.messages import read_for_total


def test_the_first_sums_by_kind_give_their_lines_traffic_and_days():
    (stored,) = json.loads((Path(__file__).parent / "sums-1/records.json").read_text()).values()
    (added,) = by_customer(read_for_total(base64.b64decode(stored)).rows)
    ((sheet, traffic),), (day,), totals = added.sheets(), added.days(), Totals()
    totals.add([sheet])
    assert [(x.element, x.jurisdiction, x.exact_quantity) for x in totals.lines()] == [
        ("lnp-query-tandem", "interstate", "1"),
        ("orig-direct", "interstate", "72000"),
        ("orig-direct", "intrastate", "13500"),
        ("orig-direct", "voip", "4500"),
    ]
    voip = [(x.revised, x.events) for x in traffic.lines if x.jurisdiction == "voip"]
    assert voip == [(True, {(80, 25): -1}), (False, {(80, 25): 2})]
    calls = day.tallies["originating/unknown"]
    assert (calls.count, calls.duration_ms, calls.amount) == (1, 90_000, Decimal("0.0017123250"))
