"""Reads a deployment's topics up to one cut, and runs every check on them."""

import decimal
from contextlib import ExitStack, closing

from access_rater.audit.cut import take_cut
from access_rater.audit.deployment import check_deployment, check_unread
from access_rater.audit.month import MonthAudit
from access_rater.audit.report import Report
from access_rater.audit.whole import Audit
from access_rater.support.progress import progress
from access_rater.support.scratch import scratch_folder
from access_rater.support.sorting import Sorter
from topics.client.close_spans import read_close_spans
from topics.client.cluster import Cluster
from topics.deployment.catching_up import Stalled, catch_up

DEFAULT_PATIENCE_SECONDS = 60
_DIGITS = 100  # no sum is ever rounded


async def reconcile(
    cluster: Cluster, patience: float = DEFAULT_PATIENCE_SECONDS, period: str | None = None
) -> Report:
    """Audits all that had been sent when it was called, once the workers have dealt with it.

    If they do not move for `patience` seconds, what they have left undone is a difference.
    Only the audit of one `period` uses the index.
    """
    report = Report(period=period)
    recorded = cluster.known is not None
    if recorded:
        await check_deployment(cluster, report)
        await check_unread(cluster, report)
    # Workers refuse a damaged deployment, so there is none to wait for.
    await _audit_records(cluster, report, patience if report.agrees else 0)
    if recorded:
        await check_deployment(cluster, report)
    return report


async def _audit_records(cluster: Cluster, report: Report, patience: float) -> None:
    period = report.period
    due = await cluster.stable_offsets(*cluster.topics.inputs.values())
    try:
        await catch_up(cluster, patience)
    except Stalled as stalled:
        report.notes.append(f"Inputs with no outcome may only be waiting: {stalled}")
    cut = await take_cut(cluster)
    spans = await read_close_spans(cluster)
    with ExitStack() as stack:
        stack.enter_context(decimal.localcontext(decimal.Context(_DIGITS, traps=[])))
        folder = stack.enter_context(scratch_folder("access-rater-audit-"))

        def sorter(name: str, width: int, key_width: int) -> Sorter:
            return stack.enter_context(closing(Sorter(folder / name, width, key_width)))

        if period is None:
            size = sum(end for tp, end in cut.ends.items() if tp.topic != cluster.topics.sums)
            bar = stack.enter_context(progress("Reconciling", size, "records"))
            await Audit(cluster, cut, due, spans, sorter, report, bar).run()
        else:
            month = MonthAudit(cluster, cut, due, spans, sorter, report, None)
            await month.run_on(period, folder)
