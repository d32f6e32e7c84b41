from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rating.money import negated, parse_decimal, plain, rounded, shortest, trace_amount


@pytest.mark.parametrize(
    ("value", "direction", "result"),
    [
        ("0.005", "half-up", "0.01"),
        ("0.00499", "half-up", "0.00"),
        ("0.025", "half-up", "0.03"),
        ("-0.005", "half-up", "-0.01"),
        ("-0.001", "half-up", "0.00"),
        ("0.0001", "up", "0.01"),
        ("0.01", "up", "0.01"),
        ("0.0199", "down", "0.01"),
    ],
)
def test_rounding_to_the_cent(value, direction, result):
    assert plain(rounded(Fraction(value), 2, direction)) == result


@given(st.integers(0, 10**20), st.integers(1, 10**20))
def test_the_quick_trace_amount_equals_the_general_rounding(numerator, denominator):
    assert trace_amount(numerator, denominator) == plain(
        rounded(Fraction(numerator, denominator), 10)
    )


def test_money_is_never_written_with_an_exponent_or_as_minus_zero():
    assert plain(Decimal("0E-8")) == "0.00000000"
    assert negated("0.0000000001") == "-0.0000000001"
    assert negated("0.00") == "0.00"
    assert [shortest(Decimal(text)) for text in ("0.00110", "100", "0.000")] == [
        "0.0011",
        "100",
        "0",
    ]


@pytest.mark.parametrize("text", ["", "1e-3", "-1", "NaN", "$0.01", "0,01", "1_0"])
def test_only_plain_decimals_are_rates(text):
    with pytest.raises(ValueError, match="plain decimal"):
        parse_decimal(text)
