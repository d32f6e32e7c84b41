// A month: the whole company by customer, or one customer by office, element and line.

import { minutesChart, revenueChart } from "../charts.js";
import { apiUrl, fill, h, pageUrl } from "../dom.js";
import { counted, dollars, grouped, monthName } from "../format.js";
import { live } from "../live.js";
import {
  byKind,
  card,
  customerLink,
  equation,
  heading,
  lineColumns,
  monthPicker,
  monthState,
  tile,
} from "../parts.js";
import { amount, column, figure, paged, prose, table } from "../tables.js";

/** @import { Address, Kind } from "../parts.js" */
/** @import { Column } from "../tables.js" */

/** @param {number} count */
const usage = (count) => count > 0 && grouped(count);
/** @type {Column<Api.Group>[]} */
const [minutes, unpriced, queries, sum] = [
  figure("Priced minutes", (row) => usage(row.minutes)),
  figure("Unpriced minutes", (row) => usage(row.unpriced_minutes)),
  figure("Queries", (row) => usage(row.queries)),
  amount("Amount", "amount"),
];

/** @param {Api.Overview} overview */
const latestBegun = ({ periods, today }) => periods.find((period) => period < today) ?? periods[0];

/**
 * @param {Api.Overview} overview
 * @param {Address} address
 */
export function revenuePage(overview, { period = latestBegun(overview), customer }) {
  const title = h("h1", customer ?? monthName(period));
  const back = customer && h("a.back", { href: pageUrl("month", { period }) }, "All customers");
  const statementLink = h(
    "a.button",
    { href: pageUrl("statements", { period, customer }) },
    "Statement",
  );
  statementLink.hidden = true;
  const [groups, list] = customer ? breakdown(period, customer) : [null, customers(period)];

  const summary = live(
    () => apiUrl("month", { period, customer }),
    (month) => {
      if (month.name) fill(title, month.name, h("span.aside", customer));
      statementLink.hidden = !month.has_statement;
      const note = customer ? "As now known" : `From ${counted(month.customers, "customer")}`;
      const used = !customer || month.days.some((day) => day.calls || day.queries);
      if (groups) groups.hidden = !used;
      return [
        h(
          "div.tiles",
          tile("Revenue", dollars(month.amount), note),
          used && [
            tile("Priced minutes", grouped(month.minutes), "By tariff or contract"),
            tile("Unpriced minutes", grouped(month.unpriced_minutes), "Intrastate, with no tariff"),
            tile("Queries", grouped(month.queries), "Toll-free and portability"),
          ],
        ),
        used && h("div.pair", minutesChart(month.days), revenueChart(month.days)),
      ];
    },
  );
  return [
    heading(
      [back, title, monthState(overview, period)],
      statementLink,
      monthPicker(overview.periods, "month", { period, customer }),
    ),
    !customer &&
      live(
        () => apiUrl("overview"),
        ({ outcomes }) => equation(outcomes),
      ),
    summary,
    groups,
    list,
  ];
}

/** @param {string} period */
function customers(period) {
  /** @type {Column<Api.Group>} */
  const name = prose("Customer", (row) => customerLink("month", period, row.id, row.name));
  /** @param {Kind} kind */
  const columns = (kind) => [
    name,
    ...(kind === "carrier" ? [minutes, unpriced, queries] : []),
    sum,
  ];
  const empty = {
    carrier: "Nothing is rated in this month yet.",
    subscriber: "Subscribers' monthly charges are added when the month is closed.",
  };
  return byKind((kind) =>
    paged("customers", { period, kind }, (rows) => table(columns(kind), rows), empty[kind]),
  );
}

/**
 * @param {string} period
 * @param {string} customer
 */
function breakdown(period, customer) {
  const lines = paged(
    "lines",
    { period, customer },
    (rows) => table(lineColumns, rows),
    "Nothing is billed to this customer in this month.",
  );
  /** @type {Record<"office" | "element", string | null>} */
  const chosen = { office: null, element: null };
  const chips = h("div.tools");

  /** @param {Partial<typeof chosen>} changes */
  function choose(changes) {
    lines.narrow(Object.assign(chosen, changes));
    const given = Object.entries(chosen).filter(([, id]) => id != null);
    /** @param {[string, string | null]} choice */
    const chip = ([by, id]) =>
      h(
        "button.chip",
        { title: "Show all", onclick: () => choose({ [by]: null }) },
        `${id || "No office"} ×`,
      );
    fill(chips, given.map(chip));
    chips.scrollIntoView({ block: "nearest" });
  }

  /**
   * @param {"office" | "element"} by
   * @param {string} title
   */
  function groups(by, title) {
    /** @type {Column<Api.Group>} */
    const name = column(title, ({ id }) =>
      h("button.link", { onclick: () => choose({ [by]: id }) }, id || "No office"),
    );
    /** @param {Api.Group[]} rows */
    const render = (rows) => table([name, minutes, queries, sum], rows);
    return card(
      `By ${by}`,
      null,
      paged("groups", { period, customer, by, limit: 6 }, render).element,
    );
  }

  return [
    h("div.pair", groups("office", "Office"), groups("element", "Element")),
    card(
      ["Total lines", h("span.aside", "Choose one to see its arithmetic")],
      chips,
      lines.element,
    ),
  ];
}
