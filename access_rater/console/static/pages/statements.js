// A closed month's statements and their bills, and one of them.

import { apiUrl, h, pageUrl } from "../dom.js";
import { dateName, dollars, grouped, monthName } from "../format.js";
import { once } from "../live.js";
import {
  byKind,
  card,
  customerLink,
  emptyCard,
  heading,
  isClosed,
  lineColumns,
  monthPicker,
  tile,
} from "../parts.js";
import { may } from "../session.js";
import { amount, column, controls, longTable, paged, prose, table } from "../tables.js";
import { askForCalls } from "../work/requests.js";
import { taskButton } from "../work/running.js";

/** @import { Address } from "../parts.js" */
/** @import { Column } from "../tables.js" */

const SECTIONS = {
  correction: "Corrections to earlier statements",
  late: "Usage of earlier months",
  current: "This month",
};

/**
 * @param {Api.Overview} overview
 * @param {Address} address
 */
export function statementsPage(overview, { period = overview.closed[0]?.period, customer }) {
  if (customer && period) return statement(period, customer);
  const periods = overview.closed.map((each) => each.period);
  return [
    period
      ? heading(
          h("h1", `Statements for ${monthName(period)}`),
          monthPicker(periods, "statements", { period }),
        )
      : heading(h("h1", "Statements")),
    billsSection(overview, period),
  ];
}

/**
 * @param {Api.Overview} overview
 * @param {string} period
 */
export function billsSection(overview, period) {
  const manifest = overview.closed.find((each) => each.period === period);
  if (!manifest && period && isClosed(overview, period)) {
    return emptyCard("This month has no bills of its own. Its usage is on a later month's.");
  }
  if (!manifest) {
    const close = h("a", { href: pageUrl("close", { period, step: "close" }) }, "Go to the close");
    const why = period ? "This month has not been closed" : "No month has been closed yet";
    return emptyCard(`${why}, so there are no bills. `, close);
  }
  /** @type {Column<Api.StatementHead>[]} */
  const columns = [
    prose("Customer", (row) => customerLink("statements", period, row.customer, row.name)),
    column("Number", (row) => row.number),
    amount("Charges", "total"),
    controls("Download", (row) => downloads("a", period, row.customer)),
  ];
  const register = h(
    "a.button",
    { href: apiUrl("register.csv", { period }) },
    "Download the register",
  );
  return [
    h(
      "div.tiles",
      tile("Billed", dollars(manifest.total), "Before taxes"),
      tile("Statements", grouped(manifest.statements)),
      tile("Statement lines", grouped(manifest.lines)),
      tile("Bill date", dateName(manifest.bill_date)),
    ),
    may("viewer") &&
      card(
        [
          "Send the bills",
          h("span.aside", "A PDF for each customer, and a register that lists them"),
        ],
        h("div.tools", register, taskButton("Download all bills", "bills", { period }, "primary")),
      ),
    byKind((kind) =>
      paged(
        "statements",
        { period, kind },
        (rows) => table(columns, rows),
        `No ${kind} was billed.`,
      ),
    ),
  ];
}

/**
 * @param {"a" | "a.button"} selector
 * @param {string} period
 * @param {string} customer
 */
function downloads(selector, period, customer) {
  /** @param {"bill.pdf" | "statement.html" | "statement.csv" | "statement"} route */
  const href = (route) => apiUrl(route, { period, customer });
  return [
    may("viewer") && h(selector, { href: href("bill.pdf"), download: "" }, "PDF"),
    h(selector, { href: href("statement.html"), target: "_blank" }, "Printable"),
    h(selector, { href: href("statement.csv") }, "CSV"),
    h(selector, { href: href("statement"), download: `${period}-${customer}.json` }, "JSON"),
  ];
}

/**
 * @param {string} period
 * @param {string} customer
 */
function statement(period, customer) {
  const back = h("a.back", { href: pageUrl("statements", { period }) }, "All statements");
  /** @type {Column<Api.StatementLine>[]} */
  const columns = [
    ...lineColumns.slice(0, 2),
    column("Month", (line) => line.period),
    ...lineColumns.slice(2),
  ];
  return once(apiUrl("statement", { period, customer }), (bill) => [
    heading(
      [back, h("h1", bill.customer_name ?? bill.customer, h("span.aside", bill.number))],
      downloads("a.button", period, customer),
      may("viewer") && [
        bill.lines.some((line) => line.office) &&
          h("button.button", { onclick: () => askForCalls(bill) }, "Calls for a dispute"),
        h("a.button", { href: pageUrl("accounts", { customer }) }, "Account"),
      ],
    ),
    h(
      "div.tiles",
      tile("Charges", dollars(bill.total), "Before taxes"),
      tile("Bill date", dateName(bill.bill_date)),
      tile("Due date", dateName(bill.due_date)),
      tile("Billing account", bill.billing_account ?? "–"),
    ),
    Object.entries(SECTIONS).map(([kind, title]) => {
      const lines = bill.lines.filter((line) => line.kind === kind);
      return lines.length > 0 && card(title, null, longTable(columns, lines));
    }),
    !bill.lines.length && emptyCard("There was nothing to bill."),
  ]);
}
