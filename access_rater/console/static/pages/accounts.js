// What everyone owes, by age; and one customer's account.

import { apiUrl, h, pageUrl } from "../dom.js";
import { dateName, dollars, dotted, isZero, spelledOut } from "../format.js";
import { button, dayPicker } from "../forms.js";
import { once } from "../live.js";
import { card, heading, tile, warned } from "../parts.js";
import { may } from "../session.js";
import {
  amount,
  column,
  controls,
  figure,
  longTable,
  money,
  pagedOnce,
  prose,
  searchBox,
  table,
} from "../tables.js";
import * as entries from "../work/entries.js";

/** @import { Address } from "../parts.js" */
/** @import { Column } from "../tables.js" */
/** @import { Bill, Entry, Whose } from "../work/entries.js" */

/** @type {[keyof Api.AgingRow, string][]} */
const AGES = [
  ["current", "Current"],
  ["over_30", "Over 30"],
  ["over_60", "Over 60"],
  ["over_90", "Over 90"],
  ["credit", "Credit"],
  ["disputed", "Disputed"],
];

/**
 * @param {Api.Overview} overview
 * @param {Address} address
 */
export function accountsPage(overview, { customer }) {
  if (customer) return whereKept(() => account(overview, customer));
  return [heading(h("h1", "Accounts")), agingSection(overview)];
}

/** @param {() => Child} draw */
function whereKept(draw) {
  const off = h(
    "section.card",
    h(
      "div.empty",
      h("p", "Accounts are off, so payments are not recorded here."),
      h(
        "p",
        "To turn them on, add this to the company file, with the first month to be owed here:",
      ),
      h("pre", '[receivables]\nsince = "YYYY-MM"'),
    ),
  );
  return once(apiUrl("sources"), ({ keeps_accounts }) => (keeps_accounts ? draw() : off));
}

/** @param {Api.Overview} overview */
export const agingSection = ({ today }) =>
  whereKept(() => [
    card(
      [
        "Money in",
        h("span.aside", "Record payments before the next close, which adds late charges"),
      ],
      h(
        "div.tools",
        button("Look up an account", entries.askForAccount),
        may("clerk") && [
          button("Read a bank's file", entries.askForBankFile),
          button("Record a payment", () => entries.askForPayment({ today }), "primary"),
        ],
      ),
    ),
    aging(today),
  ]);

/** @param {string} today */
function aging(today) {
  /** @param {Api.AgingRow} row */
  const link = ({ customer }) => h("a", { href: pageUrl("accounts", { customer }) }, customer);
  /** @type {Column<Api.AgingRow & { isTotal?: boolean }>[]} */
  const columns = [
    prose("Customer", (row) => (row.isTotal ? "All customers" : link(row))),
    ...AGES.map(([name, title]) =>
      figure(title, (/** @type {Api.AgingRow} */ row) => !isZero(row[name]) && dollars(row[name])),
    ),
    amount("Balance", "balance"),
  ];
  /** @type {(rows: (Api.AgingRow & { isTotal?: boolean })[], aging: Api.Aging) => Child} */
  const render = (rows, { total, warnings }) => [
    warned(warnings),
    table(columns, rows, { ...total, isTotal: true }),
  ];
  const list = pagedOnce("aging", {}, render, "Nobody owes anything on this day.");
  return card(
    ["Aging", h("span.aside", "In days from each bill's date")],
    h(
      "div.tools",
      dayPicker("As of", today, (date) => list.narrow({ date })),
      searchBox(list, "Find a customer"),
    ),
    list.element,
  );
}

/**
 * @param {Api.Overview} overview
 * @param {string} given
 */
function account({ today }, given) {
  const back = h("a.back", { href: pageUrl("accounts") }, "All accounts");
  return once(
    apiUrl("account", { customer: given }),
    ({ customer, balance, disputed, rows, warnings }) => {
      const bills = rows.filter(isBill).reverse();
      const whose = { customer, today, bills };
      const payment = rows.findLast((row) => row.kind === "payment" && !isUndone(row, rows));
      return [
        heading(
          [back, h("h1", customer)],
          may("manager") && [
            button("Adjust", () => entries.askForAdjustment(whose)),
            button("Write off a debt", () => entries.askForBadDebt(whose)),
          ],
          may("clerk") && [
            bills.length > 0 && button("Record a dispute", () => entries.askForDispute(whose)),
            button("Record a payment", () => entries.askForPayment(whose), "primary"),
          ],
        ),
        h(
          "div.tiles",
          tile("Balance", dollars(balance), balance.startsWith("-") ? "In credit" : "Owed today"),
          tile("In dispute", dollars(disputed), "A part of the balance"),
          payment &&
            tile("Last payment", dollars(payment.amount.replace("-", "")), dateName(payment.date)),
        ),
        card(
          ["History", h("span.aside", "The newest first")],
          null,
          warned(warnings),
          rows.length
            ? longTable(historyColumns(whose, rows), rows.toReversed())
            : h("p.empty", "Nothing has been billed or paid yet."),
        ),
      ];
    },
  );
}

/**
 * @param {Api.AccountRow} row
 * @returns {row is Bill}
 */
const isBill = (row) => Boolean(row.bill) && row.unpaid != null;

/**
 * @param {Api.AccountRow} row
 * @returns {row is Entry}
 */
const isEntry = (row) => row.entry != null;

/**
 * Whether a later entry, which itself still stands, has reversed or ended this one.
 * @param {Api.AccountRow} row
 * @param {Api.AccountRow[]} rows
 * @returns {boolean}
 */
function isUndone({ entry }, rows) {
  if (entry == null) return false;
  const refers = new RegExp(`^(reverses|ends) entry ${entry}\\b`);
  return rows.some(
    (row) =>
      isEntry(row) && row.entry > entry && refers.test(row.note ?? "") && !isUndone(row, rows),
  );
}

/**
 * @param {Whose} whose
 * @param {Api.AccountRow[]} rows
 * @returns {(Column<Api.AccountRow> | false)[]}
 */
function historyColumns(whose, rows) {
  /** @param {Api.AccountRow} row */
  function actions(row) {
    if (!isEntry(row) || row.kind === "reversal" || isUndone(row, rows)) return null;
    const isClerks = ["payment", "dispute"].includes(row.kind);
    return [
      row.kind === "dispute" &&
        may("manager") &&
        button("Settle", () => entries.askForDisputeEnd(whose, row), "small"),
      may(isClerks ? "clerk" : "manager") &&
        button("Reverse", () => entries.askForReversal(whose, row), "small"),
    ];
  }
  /** @param {Api.AccountRow} row */
  const what = (row) => [
    spelledOut(row.kind),
    h("span.aside", dotted(row.reference, row.bill, row.entry && `entry ${row.entry}`)),
    row.note && h("span.note.below", row.note),
  ];
  return [
    prose("Entry", what),
    column("Date", (row) => dateName(row.date)),
    amount("Amount", "amount"),
    money("Balance", "balance"),
    money("Unpaid", "unpaid"),
    money("Disputed", "disputed"),
    may("clerk") && controls("Change", actions),
  ];
}
