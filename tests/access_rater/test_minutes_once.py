"""Wherever minutes are summed, one that is billed in components counts once."""

from collections import Counter

from access_rater.cli.demo.totals import print_by_customer
from rating.end_user.minutes import minutes_billed
from rating.review.usage import call_time
from rating.totals import total_line
from streams.metrics import Metrics
from tests.support.components import IN_COMPONENTS, line

LINES = [total_line(sheet, each) for sheet in IN_COMPONENTS for each in sheet.sums]


def test_a_summary_counts_each_minute_once(capsys):
    print_by_customer(LINES)
    assert capsys.readouterr().out.splitlines()[-1].split()[:2] == ["Total", "177"]


def test_the_review_counts_each_minute_once():
    assert call_time(IN_COMPONENTS[0]) == {"originating": 170 * 60_000}


def test_a_minimum_period_counts_the_minutes_of_a_contract_beside_those_of_components():
    assert minutes_billed(LINES)["ACME", "2026-10", "ATL", "orig-tandem"] == 120


def test_the_metrics_count_each_minute_once_and_every_dollar():
    metrics = Metrics()
    voided = [line("orig-tandem/switching", -5), line("orig-tandem/transport", -5)]
    exact = Counter()
    for x in [*voided, *(each for sheet in IN_COMPONENTS for each in sheet.sums)]:
        exact[x.element, x.jurisdiction, x.rate, x.unit, x.state] += x.exact
    metrics.observe_usage(exact, [])

    def net(counter):
        signs = {"charge": 1, "credit": -1}
        samples = counter.collect()[0].samples
        return round(sum(signs[each.labels["entry"]] * each.value for each in samples), 6)

    assert (net(metrics.minutes), net(metrics.amount)) == (172, 3.64)
