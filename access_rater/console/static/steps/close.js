// Step 4: close the month, or see how it was closed.

import { apiUrl, h } from "../dom.js";
import { counted, dateName, dollars, grouped, monthName } from "../format.js";
import { dateField, form } from "../forms.js";
import { live } from "../live.js";
import { card, emptyCard, isClosed, tile } from "../parts.js";
import { may } from "../session.js";
import { findingList } from "../work/findings.js";
import { begin, whoMay } from "../work/running.js";

/**
 * @param {Api.Overview} overview
 * @param {string} period
 */
export function closeStep(overview, period) {
  const manifest = overview.closed.find((each) => each.period === period);
  if (manifest) return closed(manifest);
  if (isClosed(overview, period))
    return emptyCard("A later month has been closed, and took this one in.");
  const terms = form({
    fields: dateField(
      "Bill date",
      { name: "bill_date", value: overview.today },
      "The due date is counted from this day.",
    ),
    label: "See what the close will bill",
    send: (values) => {
      terms.classList.remove("touched");
      begin("close", { period, ...values });
    },
  });
  const hasEnded = period < overview.today.slice(0, 7);
  return [
    live(
      () => apiUrl("month", { period }),
      (month) =>
        h(
          "div.tiles",
          tile("Rated so far", dollars(month.amount), "The close adds monthly and late charges"),
          tile("Priced minutes", grouped(month.minutes)),
          tile("Unpriced minutes", grouped(month.unpriced_minutes)),
          tile("Queries", grouped(month.queries)),
        ),
    ),
    card(
      `Close ${monthName(period)}`,
      null,
      h(
        "p.advice",
        "The close writes each customer's statement, and cannot be undone. Calls and corrections that come later go on the next month's bills. Record the payments you have received first, so that nobody is charged for being late in error.",
      ),
      !hasEnded && h("p.outcome.warn", "This month has not ended yet."),
      may("manager") ? terms : h("p.advice", whoMay("close")),
    ),
  ];
}

/** @param {Api.Manifest} manifest */
function closed({ period, total, statements, bill_date, findings = [] }) {
  const words = `${monthName(period)} is closed: ${counted(statements, "statement")} for ${dollars(total)}, dated ${dateName(bill_date)}.`;
  return [
    h("section.card", h("p.outcome.good", words)),
    findings.length > 0 &&
      card("Findings that were accepted at the close", null, findingList(findings)),
  ];
}
