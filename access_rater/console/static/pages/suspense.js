// What waits for a fix, by reason; and what was skipped.

import { get } from "../api.js";
import { apiUrl, h, pageUrl } from "../dom.js";
import { age, byName, dotted, grouped, spelledOut } from "../format.js";
import { withManualLinks } from "../help.js";
import { live, once } from "../live.js";
import { card, equation, heading } from "../parts.js";
import { may } from "../session.js";
import { column, figure, paged, table } from "../tables.js";
import { causesOf, suspenseButtons } from "../work/causes.js";

/** @import { Address } from "../parts.js" */
/** @import { Column } from "../tables.js" */

/** @type {Column<{ count: number }>} */
const count = figure("Count", (row) => grouped(row.count));

/**
 * @param {Api.Overview} _
 * @param {Address} address
 */
export async function suspensePage(_, { reason }) {
  const reasons = await get(apiUrl("suspense"));
  const chosen = reasons.find((row) => row.reason === reason) ?? reasons[0];
  /** @param {Api.OpenReason} row */
  const link = ({ reason }) =>
    h(
      "a",
      { href: pageUrl("suspense", { reason }), "aria-current": reason === chosen?.reason },
      spelledOut(reason),
    );
  /** @type {Column<Api.OpenReason>[]} */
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
        ? table([column("Reason", (row) => spelledOut(row.reason)), count], rows)
        : h("p.empty", "None.");
    },
  );
}

/** @param {Api.OpenReason} chosen */
function items({ reason, advice }) {
  /** @param {Api.Item[]} rows */
  const render = (rows) => rows.map((row) => item(reason, row));
  const list = paged("suspense-items", { reason, limit: 50 }, render, "None is left.");
  /** @param {Api.Reason[]} reasons */
  const causes = (reasons) => reasons.filter((each) => each.reason === reason).map(causesOf);
  return h(
    "div",
    card(
      [spelledOut(reason), h("span.aside", reason)],
      null,
      h("p.advice", withManualLinks(advice)),
      may("viewer") && once(apiUrl("suspense-causes"), causes),
    ),
    card(["Items", h("span.aside", "The oldest first")], null, list.element),
  );
}

/**
 * @param {string} reason
 * @param {Api.Item} item
 */
function item(reason, { type, id, office, message, origin, attempt, since, raw }) {
  const tries = attempt > 1 && `attempt ${attempt}`;
  return h(
    "details.item",
    h(
      "summary",
      h("strong", id ?? "No id"),
      h("span.aside", withManualLinks(message)),
      h("span.note", dotted(type, office, byName(origin), tries, `waiting ${age(since)}`)),
    ),
    h("pre", raw),
    id != null &&
      suspenseButtons({ reason, ids: [id], type: /** @type {Api.EventType} */ (type), office }),
  );
}
