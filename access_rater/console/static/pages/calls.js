// Finds a call by its id or by a phone number, and explains what became of it.

import { openDialog } from "../dialogs.js";
import { apiUrl, h } from "../dom.js";
import { dollars, grouped, moment, spelledOut } from "../format.js";
import { dateField, field } from "../forms.js";
import { once } from "../live.js";
import { card, emptyCard, explanation, filters, heading } from "../parts.js";
import { column, figure, pagedOnce, table } from "../tables.js";

/** @import { Address } from "../parts.js" */
/** @import { Column } from "../tables.js" */

/**
 * @param {Api.Overview} overview
 * @param {Address} address
 */
export function callsPage({ today }, { id, number, day = today }) {
  const byNumber = filters(
    "calls",
    "Find calls",
    field("Phone number", { name: "number", type: "tel", value: number, required: true }),
    dateField("Day", { name: "day", value: day, required: true }),
  );
  const byId = filters(
    "calls",
    "Find the call",
    field("Id", { name: "id", value: id, required: true }),
  );
  return [
    heading(h("h1", "Find a call")),
    h("div.pair", card("By phone number", null, byNumber), card("By id", null, byId)),
    id && explained({ id }),
    number && calls(number, day),
    !id &&
      !number &&
      emptyCard("Give a calling or called number and a day, or the id of a record."),
  ];
}

/** @param {Api.Query<"call">} which */
const explained = (which) =>
  once(apiUrl("call", which), (found) =>
    found.length
      ? found.map(explanation)
      : emptyCard("No record has this id. Check its spelling, or search by phone number."),
  );

/**
 * @param {string} number
 * @param {string} day
 */
function calls(number, day) {
  /** @param {Api.FoundCall} call */
  const open = ({ id, office, type }) =>
    openDialog(id).show(explained({ id, office, type: /** @type {Api.EventType} */ (type) }));
  /** @param {Api.FoundCall} row */
  const when = (row) => h("button.link", { onclick: () => open(row) }, moment(row.at));
  /** @type {Column<Api.FoundCall>[]} */
  const columns = [
    column("Time", when),
    column("From", (row) => row.calling_number),
    column("To", (row) => row.called_number),
    column("Office", (row) => row.office),
    column("Customer", (row) => row.customer),
    column("Outcome", (row) => h(`span.tag.${row.outcome}`, spelledOut(row.reason ?? row.outcome))),
    figure("Seconds", (row) => row.duration_ms != null && grouped(row.duration_ms / 1000)),
    figure("Amount", (row) => row.amount && dollars(row.amount)),
  ];
  const none = "No call of that day has this number. Try the day before or after.";
  const list = pagedOnce("calls", { number, day }, (rows) => table(columns, rows), none);
  return card(["Calls", h("span.aside", "Choose one to see how it was rated")], null, list.element);
}
