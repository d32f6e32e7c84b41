// What waits for a fix, by reason; and what was skipped.

import { apiUrl, h, pageUrl } from "./dom.js";
import { age, grouped } from "./format.js";
import { get, live } from "./live.js";
import { card, equation, heading } from "./parts.js";
import { column, figure, paged, table } from "./tables.js";

const count = figure("Count", (row) => grouped(row.count));

export async function suspensePage(_, { reason }) {
  const reasons = await get(apiUrl("suspense"));
  const chosen = reasons.find((row) => row.reason === reason) ?? reasons[0];
  const link = ({ reason }) =>
    h(
      "a",
      { href: pageUrl("suspense", { reason }), "aria-current": reason === chosen?.reason },
      reason,
    );
  const columns = [
    column("Reason", link),
    count,
    figure("Oldest", (row) => row.oldest && age(row.oldest)),
  ];
  const open = live(
    () => apiUrl("suspense"),
    (rows) => (rows.length ? table(columns, rows) : h("p.empty", "Nothing is in suspense.")),
  );
  return [
    heading(h("h1", "Suspense")),
    live(
      () => apiUrl("overview"),
      ({ outcomes }) => equation(outcomes),
    ),
    h(
      "div.split",
      h(
        "div",
        card("Waiting for a fix", null, open),
        card("Skipped: no charge is due", null, skipped()),
      ),
      chosen && items(chosen),
    ),
  ];
}

function skipped() {
  return live(
    () => apiUrl("overview"),
    ({ outcomes }) => {
      const rows = Object.entries(outcomes.skipped_by_reason).map(([reason, count]) => ({
        reason,
        count,
      }));
      return rows.length
        ? table([column("Reason", (row) => row.reason), count], rows)
        : h("p.empty", "None.");
    },
  );
}

function items({ reason, remedy }) {
  const advice = remedy.split("`").map((text, n) => (n % 2 ? h("code", text) : text));
  const list = paged(
    "suspense-items",
    { reason, limit: 8 },
    (rows) => rows.map(item),
    "None is left.",
  );
  return card(reason, null, h("p.advice", advice), list.element);
}

function item({ type, id, office, message, origin, attempt, since, raw }) {
  const facts = [
    type,
    office,
    origin,
    attempt > 1 && `attempt ${attempt}`,
    `waiting ${age(since)}`,
  ];
  return h(
    "details.item",
    h(
      "summary",
      h("strong", id ?? "No id"),
      h("span.aside", message),
      h("span.note", facts.filter(Boolean).join(" · ")),
    ),
    h("pre", raw),
  );
}
