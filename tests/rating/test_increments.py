"""A worker sums by kind, in batches that it then merges. That must give the plain sums."""

import random
from collections import Counter
from decimal import Decimal

import pytest
from msgspec.structs import replace

from rating.activity import tally_days
from rating.increments import summing
from rating.increments.kinds import PatternedShares, kind_of
from rating.increments.rows import Rows, packed
from rating.increments.summing import Increments, by_customer
from rating.outcomes import Rated, Rounding, reversal
from rating.totals import Totals, sum_shares
from tests.support.company import Run, lnp_query, timed_call
from topics.formats.messages import SumsByKind, read_for_total
from topics.formats.stored import pack


def charges_of(*events):
    return [outcome for outcome in Run().rate(*events) if isinstance(outcome, Rated)]


@pytest.fixture(scope="module")
def records():
    luck = random.Random(1)
    charges = charges_of(
        *(
            timed_call(
                luck.randrange(100_000),
                f"2026-{luck.choice(['10-30', '11-10', '11-11'])}T15:00:00Z",
                id=f"e{number}",
                cic=luck.choice(["0901", "0902"]),
                direction=luck.choice(["originating", "terminating"]),
                called_number=luck.choice(["2125550100", "4045550100", None]),
            )
            for number in range(300)
        ),
        *(lnp_query(id=f"q{number}") for number in range(20)),
    )
    assert len(charges) == 320
    charges = [replace(charge, office=f"O{luck.randrange(5)}") for charge in charges]
    return charges + [reversal(charge, None, None) for charge in luck.sample(charges, 50)]


def passed_on(batches, last_closed=""):
    """Each sheet with its traffic, and each day, as the total stage has them."""
    received = []
    for batch in batches:
        rows = Rows()
        rows.add(batch, last_closed)
        packs = [some for _, kind, figures in rows.in_order() for some in packed(kind, figures)]
        received += read_for_total(pack(SumsByKind(packs))).rows
    added = list(by_customer(received))
    return [x for each in added for x in each.sheets()], [x for each in added for x in each.days()]


def lines_of(sheets):
    totals = Totals()
    totals.add(sheets)
    return totals.lines()


def in_batches(records, size):
    return [records[at : at + size] for at in range(0, len(records), size)]


@pytest.mark.parametrize("size", [1, 7, 1000])
def test_merged_batches_give_the_sums_of_the_shares(records, size):
    sheets, _ = passed_on(in_batches(records, size))
    assert lines_of(sheet for sheet, _ in sheets) == lines_of(sum_shares(records))


@pytest.mark.parametrize("size", [1, 1000])
def test_each_share_is_counted_once_under_its_factors(records, size):
    expected, found = Counter(), Counter()
    for r in records:
        undone = r.entry == "reversal"
        factors = r.piu if r.decided_by == "factor" else None, r.pvu
        for share in r.shares:
            name = r.customer, r.period, r.office, share.element, share.jurisdiction
            expected[*name, undone and r.period == "2026-10", factors] += -1 if undone else 1
    for _, sheet in passed_on(in_batches(records, size), "2026-10")[0]:
        for line in sheet.lines:
            name = sheet.customer, sheet.period, sheet.office, line.element, line.jurisdiction
            found.update({(*name, line.revised, key): n for key, n in line.events.items()})
    assert found == expected


@pytest.mark.parametrize("size", [1, 1000])
def test_merged_batches_give_the_tallies_of_each_day(records, size):
    def by_name(days):
        return {(day.customer, day.day, day.office): day.tallies for day in days}

    assert by_name(passed_on(in_batches(records, size))[1]) == by_name(tally_days(records))


def test_every_charge_of_a_pattern_is_of_the_kind_that_it_would_be_found_to_be(records):
    Rows().add(records)
    patterned = [record for record in records if type(record.shares) is PatternedShares]
    assert len(patterned) == 320 > 10 * len({id(record.shares.pattern) for record in patterned})
    assert all(record.shares.pattern.kind == kind_of(record) for record in patterned)


def test_shares_that_are_no_whole_part_of_their_call_are_summed_exactly():
    (charge,) = charges_of(timed_call(3))
    odd = replace(charge, shares=[replace(charge.shares[0], quantity=Decimal(1))])
    sheets, _ = passed_on([[odd] * 7])
    assert [line.exact_quantity for line in lines_of(sheet for sheet, _ in sheets)] == ["7"]


def test_a_call_of_no_length_is_tallied_and_makes_no_sheet():
    sheets, (day,) = passed_on([charges_of(timed_call(0), timed_call(0, id="e2"))])
    assert (sheets, [tally.count for tally in day.tallies.values()]) == ([], [2])


def test_a_kind_with_more_rows_than_one_pack_holds_loses_none():
    (charge,) = charges_of(timed_call(1000))
    sheets, _ = passed_on([[charge] * 2501])
    assert lines_of(sheet for sheet, _ in sheets) == lines_of(sum_shares([charge] * 2501))


def test_a_long_run_of_records_is_summed_as_it_goes(records, monkeypatch):
    monkeypatch.setattr(summing, "_MAX_WAITING", 50)
    added = Increments()
    for batch in in_batches(records, 7):
        added.add(batch)
        assert added._waiting <= 50
    assert lines_of(sheet for sheet, _ in added.sheets()) == lines_of(sum_shares(records))


def test_a_monthly_charge_adds_to_its_line_and_has_no_traffic_and_no_day(records):
    rows, added, charge = Rows(), Increments(), replace(records[0], office=None)
    rows.add([charge], counted=False)
    for _, kind, figures in rows.in_order():
        added.add_rows(kind, figures)
    ((sheet, traffic),) = added.sheets()
    assert ([sheet], traffic.lines, list(added.days())) == (sum_shares([charge]), [], [])


@pytest.mark.parametrize("size", [1, 2, 6])
def test_a_rerated_line_takes_its_new_rounding_whatever_its_charges_had(size):
    (charge,) = charges_of(timed_call(90_000))

    def rounded(direction, config):
        shares = [replace(share, rounding=Rounding(direction)) for share in charge.shares]
        return replace(charge, shares=shares, config=config)

    old, new = (rounded("up", "a"), rounded("half-up", "b")), rounded("down", "c")
    history = [*old, *(r for each in old for r in (reversal(each, "run", None), new))]
    sheets, _ = passed_on(in_batches(history, size))
    (line,) = lines_of(sheet for sheet, _ in sheets)
    assert (line.exact_quantity, line.rounding.quantity) == ("180000", "down")


def test_a_later_reversal_at_another_office_leaves_a_line_its_new_rounding():
    (old,) = charges_of(timed_call(90_000))
    new = replace(old, shares=[replace(old.shares[0], rounding=Rounding("down"))], config="new")
    elsewhere = reversal(replace(old, office="NYC"), "run", None)
    sheets, _ = passed_on([[reversal(old, "run", None), new], [elsewhere]])
    roundings = {x.office: x.rounding.quantity for x in lines_of(sheet for sheet, _ in sheets)}
    assert roundings == {"ATL": "down", "NYC": "up"}
