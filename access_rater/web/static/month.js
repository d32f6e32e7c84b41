// A month: the whole company by customer, or one customer by office, element and line.

import { minutesChart, revenueChart } from "./charts.js";
import { apiUrl, fill, h, pageUrl } from "./dom.js";
import { counted, dollars, grouped, monthName } from "./format.js";
import { live } from "./live.js";
import { card, customerLink, equation, heading, lineColumns, monthPicker, tile } from "./parts.js";
import { column, figure, paged, searchBox, table } from "./tables.js";

const usage = (count) => (count ? grouped(count) : h("span.note", "–"));
const [minutes, unpriced, queries, amount] = [
  figure("Priced minutes", (row) => usage(row.minutes)),
  figure("Unpriced minutes", (row) => usage(row.unpriced_minutes)),
  figure("Queries", (row) => usage(row.queries)),
  figure("Amount", (row) => h("strong", dollars(row.amount))),
];

const latestBegun = ({ periods, today }) => periods.find((period) => period < today) ?? periods[0];

export function monthPage(overview, { period = latestBegun(overview), customer }) {
  const title = h("h1", customer ?? monthName(period));
  const closed = overview.closed.some((manifest) => manifest.period >= period);
  const state = h(closed ? "span.tag.closed" : "span.tag.open", closed ? "Closed" : "Open");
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
      [back, title, state],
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

function customers(period) {
  const name = column("Customer", (row) => customerLink("month", period, row.id, row.name));
  const columns = [name, minutes, unpriced, queries, amount];
  const list = paged(
    "customers",
    { period },
    (rows) => table(columns, rows),
    "Nothing is rated in this month yet.",
  );
  return card("Customers", searchBox(list), list.element);
}

function breakdown(period, customer) {
  const lines = paged(
    "lines",
    { period, customer },
    (rows) => table(lineColumns, rows),
    "No lines.",
  );
  const chosen = { office: null, element: null };
  const chips = h("div.tools");

  function choose(changes) {
    lines.narrow(Object.assign(chosen, changes));
    const given = Object.entries(chosen).filter(([, id]) => id != null);
    const chip = ([by, id]) =>
      h(
        "button.chip",
        { title: "Show all", onclick: () => choose({ [by]: null }) },
        `${id || "No office"} ×`,
      );
    fill(chips, given.map(chip));
    chips.scrollIntoView({ block: "nearest" });
  }

  function groups(by, title) {
    const name = column(title, ({ id }) =>
      h("button.link", { onclick: () => choose({ [by]: id }) }, id || "No office"),
    );
    const render = (rows) => table([name, minutes, queries, amount], rows);
    return card(
      `By ${by}`,
      null,
      paged("groups", { period, customer, by, limit: 6 }, render).element,
    );
  }

  return [
    h("div.pair", groups("office", "Office"), groups("element", "Element")),
    card(["Lines", h("span.aside", "Choose one to see its arithmetic")], chips, lines.element),
  ];
}
