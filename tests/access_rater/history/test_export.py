import asyncio
from decimal import Decimal

import pyarrow.parquet as pq
import pytest

from access_rater.cli.traffic.lines import month_of_lines
from access_rater.closing.export import month, tables
from rating.errors import ConfigError, OperatingError
from rating.outcomes import Rated
from tests.support import billing
from tests.support.company import timed_call
from tests.support.end_users import RETAIL
from tests.support.simulation import Simulation


def export(simulation, period, out):
    return asyncio.run(month.export_month(simulation, period, out))


def test_usage_reversals_and_subscribers_charges_keep_every_digit(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "_ROWS_PER_BATCH", 7)
    with Simulation(tmp_path / "state", RETAIL) as simulation:
        calls = [timed_call(12_345, "2026-10-10T15:00:00Z", id=name) for name in ("=1+1", "é")]
        simulation.publish(*month_of_lines(RETAIL, 150, 1, "2026-10"), *calls, timed_call(1))
        billing.void(simulation, ids=("é",))
        manifest = billing.close(simulation, "2026-10")
        assert export(simulation, "2026-10", tmp_path).adds_up
        rated = [r for r in simulation.values("rated-usage", Rated) if r.period == "2026-10"]
    usage = pq.ParquetFile(tmp_path / "rated-usage.parquet")
    assert usage.num_row_groups > 1
    assert [
        (row["id"], row["amount"], [share["quantity"] for share in row["shares"]])
        for row in usage.read().to_pylist()
    ] == [(r.id, r.amount and Decimal(r.amount), [s.quantity for s in r.shares]) for r in rated]
    for name in ("total-lines", "statement-lines"):
        amounts = pq.read_table(tmp_path / f"{name}.parquet")["amount"].to_pylist()
        assert sum(filter(None, amounts)) == Decimal(manifest.total)


def test_usage_that_has_not_reached_the_totals_is_pointed_out(simulation, tmp_path):
    simulation.publish(timed_call(1000))
    while not simulation.values("rated-usage", Rated):
        simulation.turn()
    assert not export(simulation, "2026-11", tmp_path).adds_up


def test_a_month_with_nothing_in_it_leaves_an_earlier_export_alone(simulation, tmp_path):
    (out := tmp_path / "out").mkdir()
    (out / "rated-usage.parquet").write_text("earlier")
    with pytest.raises(OperatingError, match="nothing has been rated or billed for 2026-01"):
        export(simulation, "2026-01", out)
    assert [path.read_text() for path in out.iterdir()] == ["earlier"]


def test_a_figure_that_its_column_would_round_is_refused(tmp_path):
    table = tables.Table(tmp_path / "lines.parquet", tables.TOTAL_LINES)
    table.add({"amount": "0.005"})
    with pytest.raises(OperatingError, match="does not fit its column exactly"):
        table.flush()
    table.close()


def test_an_export_with_no_pyarrow_says_what_to_install(monkeypatch):
    monkeypatch.setattr(month, "find_spec", lambda name: None)
    with pytest.raises(ConfigError, match=r"pip install 'access-rater\[export\]'"):
        month.check_installed()
