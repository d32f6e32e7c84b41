"""Round calls and company files for examples of a month's end."""

from tests.support.company import COMPANY, config_of, timed_call


def minutes(count, day="2026-10-10", **fields):
    """An interstate call of Acme's on a direct trunk: $0.001343 a minute under the tariff."""
    return timed_call(count * 60_000, f"{day}T15:00:00Z", **fields)


def company_with_contract(*rates):
    """Each of Acme's `rates` for such calls is a rate, its first day, and perhaps its last."""
    terms = (
        f'{{ element = "orig-direct", rate = "{rate}", effective = {first}'
        + "".join(f", until = {day}" for day in last)
        + " }"
        for rate, first, *last in rates
    )
    return COMPANY.replace('["0901"]', f'["0901"]\ncontract_rates = [{", ".join(terms)}]')


PENNY_COMPANY = company_with_contract(("0.01", "2025-01-01"))
PENNY = config_of(PENNY_COMPANY)


def statement_of(simulation, period, customer="ACME"):
    (found,) = (s for s in simulation.statements() if (s.period, s.customer) == (period, customer))
    return found


def billed(simulation, period, customer="ACME"):
    """A statement's lines: the month of the usage, kind, rate, quantity and amount."""
    lines = statement_of(simulation, period, customer).lines
    return [(line.period, line.kind, line.rate, line.quantity, line.amount) for line in lines]
