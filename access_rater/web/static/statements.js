// A closed month's statements, and one of them.

import { apiUrl, fill, h, pageUrl } from "./dom.js";
import { dateName, dollars, grouped, monthName } from "./format.js";
import { once } from "./live.js";
import { card, customerLink, heading, lineColumns, monthPicker, tile } from "./parts.js";
import { column, figure, paged, pager, searchBox, table } from "./tables.js";

const LINES_PER_PAGE = 25;
const SECTIONS = {
  correction: "Corrections to earlier statements",
  late: "Usage of earlier months",
  current: "This month",
};

export function statementsPage({ closed }, { period = closed[0]?.period, customer }) {
  if (customer && period) return statement(period, customer);
  const manifest = closed.find((each) => each.period === period);
  if (!manifest) {
    const why = closed.length
      ? "That month has not been closed. "
      : "No month has been closed yet. ";
    const how = h("p.empty", why, h("code", "access-rater close"), " writes the statements.");
    return [heading(h("h1", "Statements")), h("section.card", how)];
  }
  const columns = [
    column("Customer", (row) => customerLink("statements", period, row.customer, row.name)),
    column("Number", (row) => row.number),
    figure("Lines", (row) => grouped(row.lines)),
    figure("Total", (row) => h("strong", dollars(row.total))),
    figure("Download", (row) => h("span.tools", downloads("a", period, row.customer))),
  ];
  const list = paged("statements", { period }, (rows) => table(columns, rows));
  const periods = closed.map((each) => each.period);
  return [
    heading(
      h("h1", `Statements for ${monthName(period)}`),
      monthPicker(periods, "statements", { period }),
    ),
    h(
      "div.tiles",
      tile("Billed", dollars(manifest.total)),
      tile("Statements", grouped(manifest.statements)),
      tile("Lines", grouped(manifest.lines)),
      tile("Bill date", dateName(manifest.bill_date)),
    ),
    card("Statements", searchBox(list), list.element),
  ];
}

function downloads(selector, period, customer) {
  const href = (route) => apiUrl(route, { period, customer });
  return [
    h(selector, { href: href("statement.html"), target: "_blank" }, "Printable"),
    h(selector, { href: href("statement.csv") }, "CSV"),
    h(selector, { href: href("statement"), download: `${period}-${customer}.json` }, "JSON"),
  ];
}

function statement(period, customer) {
  const back = h("a.back", { href: pageUrl("statements", { period }) }, "All statements");
  return once(apiUrl("statement", { period, customer }), (bill) => [
    heading(
      [back, h("h1", bill.customer_name ?? bill.customer, h("span.aside", bill.number))],
      downloads("a.button", period, customer),
    ),
    h(
      "div.tiles",
      tile("Total", dollars(bill.total)),
      tile("Bill date", dateName(bill.bill_date)),
      tile("Due date", dateName(bill.due_date)),
      tile("Billing account", bill.billing_account ?? "–"),
    ),
    Object.entries(SECTIONS).map(([kind, title]) => {
      const lines = bill.lines.filter((line) => line.kind === kind);
      return lines.length > 0 && card(title, null, section(lines));
    }),
    !bill.lines.length && h("section.card", h("p.empty", "There was nothing to bill.")),
  ]);
}

function section(lines, offset = 0, element = h("div")) {
  const rows = lines.slice(offset, offset + LINES_PER_PAGE);
  const page = {
    offset,
    limit: LINES_PER_PAGE,
    count: rows.length,
    more: offset + rows.length < lines.length,
  };
  return fill(
    element,
    table([column("Month", (line) => line.period), ...lineColumns], rows),
    pager(page, (to) => section(lines, to, element)),
  );
}
