from access_rater.charges.gaps import Gaps
from access_rater.cli.demo.totals import print_by_customer
from rating.end_user.charges import Gap
from tests.support.company import call
from tests.support.end_users import WORKED_EVENTS, WORKED_TOTALS, Bills


def test_all_subscribers_share_one_row_of_the_summary(capsys):
    print_by_customer(Bills(call(), *WORKED_EVENTS).lines)
    subscribers, carrier = (row.split() for row in capsys.readouterr().out.splitlines()[2:-2])
    assert (subscribers[0], subscribers[-1]) == ("(subscribers)", str(sum(WORKED_TOTALS.values())))
    assert carrier[0] == "ACME"


def test_many_gaps_are_all_counted_and_only_some_are_named():
    gaps = Gaps()
    for n in range(1000):
        gaps.add(Gap("2026-11", "no_rate", f"A{n}", "1", f"cause {n % 100}"))
    first, *others, last = gaps.described()
    assert first == "2026-11 no_rate: cause 0 (A0 line 1, A100 line 1, A200 line 1 and 7 more)"
    assert (len(others), last) == (24, "and 750 with other causes")
