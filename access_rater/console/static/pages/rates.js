// The rates in force on a day, by office.

import { get } from "../api.js";
import { apiUrl, h } from "../dom.js";
import { dateName, dollars, dotted } from "../format.js";
import { choice, dateField } from "../forms.js";
import { once } from "../live.js";
import { card, emptyCard, filters, heading } from "../parts.js";
import { column, longTable, prose } from "../tables.js";

/** @import { Address } from "../parts.js" */
/** @import { Column } from "../tables.js" */

/** @type {Partial<Record<Api.Entry["basis"], string>>} */
const BASES = {
  contract: "Contract",
  "later-rate": "Later rate",
  "no-rate": "No rate",
  unpriced: "Not priced",
};

/** @param {Api.Entry} entry */
const rate = (entry) =>
  entry.rate && [dollars(entry.rate), h("span.note.below", entry.unit && `per ${entry.unit}`)];

/** @param {Api.Entry} entry */
const remarks = (entry) =>
  dotted(
    entry.per_mile && entry.miles != null && `${dollars(entry.stated_rate)} × ${entry.miles} miles`,
    entry.meet_point_percent && `${entry.meet_point_percent}% at the meet point`,
    entry.capped && "at the federal cap",
    entry.note,
  );

/** @type {Column<Api.Entry>[]} */
const COLUMNS = [
  prose("Charge", (entry) => [
    entry.name,
    entry.basis in BASES && [" ", h(`span.tag.${entry.basis}`, BASES[entry.basis])],
    h("span.note.below", dotted(entry.customer, entry.element, remarks(entry))),
  ]),
  column("Jurisdiction", (entry) =>
    h(`span.tag.${entry.jurisdiction}`, [entry.jurisdiction, entry.state].join(" ").trim()),
  ),
  column("Section", (entry) => entry.section),
  column("From", (entry) => entry.effective && dateName(entry.effective)),
  column("Until", (entry) => entry.until && dateName(entry.until)),
  { title: "Rate", cell: rate, kind: ".figure.amount" },
];

/**
 * @param {Api.Overview} overview
 * @param {Address} address
 */
export async function ratesPage({ today }, { on = today, office, customer }) {
  const { offices, customers } = await get(apiUrl("choices"));
  const chosen = filters(
    "rates",
    "Show the rates",
    dateField("On", { name: "on", value: on }),
    choice("Office", { name: "office", value: office }, [["", "All offices"], ...offices]),
    choice("Customer", { name: "customer", value: customer }, [
      ["", "All customers"],
      ...customers,
    ]),
  );
  return [
    heading(h("h1", "Rates in force")),
    h("section.card.padded", chosen),
    once(apiUrl("rates", { on, office, customer }), ({ rows }) =>
      rows.length ? sheets(rows) : emptyCard("No rate is in force on that day. Try another."),
    ),
  ];
}

/** @param {Api.Entry[]} rows */
function sheets(rows) {
  /** @param {Api.Entry} entry */
  const titleOf = ({ office, tariff }) =>
    office ? `Office ${office}` : (tariff ?? "Other charges");
  return [...new Set(rows.map(titleOf))].map((title) =>
    card(
      title,
      null,
      longTable(
        COLUMNS,
        rows.filter((row) => titleOf(row) === title),
      ),
    ),
  );
}
