// The subscribers' lines in service on a day, with what each is charged a month.

import { h, pageUrl } from "../dom.js";
import { counted, dateName, dollars, dotted } from "../format.js";
import { dayPicker } from "../forms.js";
import { withManualLinks } from "../help.js";
import { card, heading } from "../parts.js";
import { amount, column, pagedOnce, prose, searchBox, table } from "../tables.js";

/** @import { Address } from "../parts.js" */
/** @import { Column } from "../tables.js" */

/** @param {Api.LineInService} line */
const charges = (line) =>
  Object.entries(line.charges).map(([name, sum]) => `${name} ${dollars(sum)}`);

/** @type {Column<Api.LineInService>[]} */
const COLUMNS = [
  column("Line", (line) => h("strong", line.line)),
  prose("Account", (line) => [line.account, line.name && h("span.note.below", line.name)]),
  prose("Class", (line) => [
    line.class ?? line.kind,
    line.lifeline && [" ", h("span.tag.closed", "Lifeline")],
    line.suspended && [" ", h("span.tag.suspended", "Suspended")],
    h("span.note.below", dotted(line.state, line.tariff)),
  ]),
  column("Installed", (line) => line.installed && dateName(line.installed.slice(0, 10))),
  prose("Charges", (line) =>
    line.problem
      ? h("span.failed", withManualLinks(line.problem))
      : h("span.note", dotted(...charges(line))),
  ),
  amount("Monthly", "monthly"),
];

/**
 * @param {Api.Overview} overview
 * @param {Address} address
 */
export function linesPage({ today }, { on = today }) {
  /** @type {(rows: Api.LineInService[], answer: Api.LinesInService) => Child} */
  const render = (rows, { count, monthly }) => [
    h("p.advice", `${counted(count, "line")}, charged ${dollars(monthly)} a month.`),
    table(COLUMNS, rows),
  ];
  const none = [
    "No line is in service on this day. A sheet of subscribers is sent in under ",
    h("a", { href: pageUrl("close", { step: "files" }) }, "Files in"),
    ".",
  ];
  const list = pagedOnce("lines-in-service", { on }, render, none);
  const tools = [
    dayPicker("On", on, (day) => list.narrow({ on: day })),
    searchBox(list, "Find a number or name"),
  ];
  return [heading(h("h1", "Lines in service")), card("Lines", h("div.tools", tools), list.element)];
}
