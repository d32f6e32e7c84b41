"""Says which bills a statement's late charge is for."""

from collections.abc import Sequence

from access_rater.accounts.late_charges import read_late_charges
from rating.end_user.charges import LATE_PART, MonthlyCharge
from rating.explaining import Explanation, Step
from rating.totals import TotalLine
from topics.client.cluster import Cluster
from topics.client.statements import read_manifests


async def name_late_bills(
    cluster: Cluster, lines: Sequence[TotalLine], explanations: Sequence[Explanation]
) -> None:
    """Puts a step for each bill at the head of the explanation of each line that it fed."""
    kept = {period for period, close in (await read_manifests(cluster)).items() if close.accounts}
    if not any(line.unit == "dollar" and line.period in kept for line in lines):
        return
    standing = await read_late_charges(cluster)
    for line, explanation in zip(lines, explanations, strict=True):
        nothing = MonthlyCharge(line.customer, line.period, LATE_PART, [])
        explanation.steps[:0] = (
            Step("Past due", f"bill {entry.bill}: {item.note} ({entry.tariff} {item.section})")
            for entry in standing.get(nothing.key, nothing).entries
            for item in entry.items
            if (item.element, item.rate) == (line.element, line.rate)
        )
