import pytest

from rating.figures import (
    AS_FILED,
    EVENT_AMOUNT,
    LEDGER_AMOUNT,
    SHEET_PERCENT,
    SHEET_RATE,
    read_figure,
)

STYLES = (AS_FILED, SHEET_PERCENT, SHEET_RATE, LEDGER_AMOUNT, EVENT_AMOUNT)


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("12.50", ("12.50", "12.50", "12.50", "12.50", None)),
        (".5", (".5", ".5", ".5", ".5", None)),
        ("12.", (None, None, None, "12", None)),
        ("1,234.50", (None, "1234.50", "1234.50", "1234.50", "1234.50")),
        ("1,234", (None, None, None, "1234", None)),
        ("$1,234", (None, None, None, "1234", "1234")),
        ("0,011", (None, "0.011", "0.011", None, None)),
        ("1.234,50", (None, None, None, "1234.50", None)),
        ("1.1e-03", (None, "0.0011", "0.0011", None, None)),
        ("12 USD", (None, None, "12", "12", None)),
        ("0.11¢", (None, None, "0.0011", None, None)),
        ("-$007.50", (None, None, None, "-007.50", "-007.50")),
        (" ($12.00)", (None, None, None, "-12.00", None)),
        ("12.00-", (None, None, None, "-12.00", None)),
        ("1234567890", (None, None, None, "1234567890", None)),
        ("0.00000000001¢", (None, None, None, None, None)),
        ("$", (None, None, None, None, None)),
        (".", (None, None, None, None, None)),
    ],
)
def test_each_style_takes_only_its_own_spellings(text, readings):
    figures = [read_figure(text, style) for style in STYLES]
    assert tuple(figure and figure.text for figure in figures) == readings
