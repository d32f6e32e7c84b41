import pytest

from access_rater.cli import progress as module
from access_rater.cli.progress import on_standard_error


@pytest.fixture(autouse=True)
def _plain_environment(monkeypatch):
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE", "TTY_INTERACTIVE"):
        monkeypatch.delenv(name, raising=False)


def test_short_job_prints_nothing_off_a_terminal(capsys):
    with on_standard_error("Rating", 10, "events") as bar:
        bar.advance(10)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("total", "unit", "amount"),
    [
        (9000, "events", "1,500 of 9,000 events"),
        (None, "events", "1,500 events"),
        (2_000_000, "bytes", "1.5 kB of 2.0 MB"),
    ],
)
def test_long_job_prints_plain_lines_off_a_terminal(total, unit, amount, monkeypatch, capsys):
    monkeypatch.setattr(module, "LINE_INTERVAL_S", 0)
    with on_standard_error("Rating [/a].csv", total, unit) as bar:
        bar.update(1000)
        bar.advance(500)
    out, err = capsys.readouterr()
    assert (out, err.splitlines()[-1]) == ("", f"Rating [/a].csv: {amount}")


def test_bar_on_a_terminal_shows_brackets_and_leaves_standard_output_alone(monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "120")
    with on_standard_error("Rating [/a].csv", 10, "events"):
        print("a result")
    out, err = capsys.readouterr()
    assert out == "a result\n"
    assert "Rating [/a].csv" in err
