// Who did what, when and why, in the console and at the command line.

import { h } from "../dom.js";
import { dotted, moment, spelledOut } from "../format.js";
import { card, heading } from "../parts.js";
import { column, pagedOnce, prose, searchBox, table } from "../tables.js";

/** @import { Column } from "../tables.js" */

const OUTCOMES = { done: "Done", failed: "Failed", started: "Not ended" };

/** @param {Api.TrailEntry} entry */
const particulars = ({ details }) =>
  dotted(
    ...Object.entries(details).map(([name, value]) => `${name.replaceAll("_", " ")}: ${value}`),
  );

/** @type {Column<Api.TrailEntry>[]} */
const COLUMNS = [
  prose("What", (row) => [
    h("strong", spelledOut(row.action)),
    " ",
    row.outcome !== "done" && h(`span.tag.${row.outcome}`, OUTCOMES[row.outcome]),
    h("span.note.below", particulars(row)),
    row.result && h("span.below", row.result),
  ]),
  prose("Why", (row) => row.note),
  column("Who", (row) => [row.who, h("span.note.below", dotted(row.via, row.where))]),
  column("When", (row) => moment(row.at)),
];

export function trailPage() {
  const none = "Nothing has been changed yet. Every change will be listed here.";
  const list = pagedOnce("trail", {}, (rows) => table(COLUMNS, rows), none);
  return [
    heading(h("h1", "Audit trail")),
    card(
      ["Changes", h("span.aside", "The newest first")],
      searchBox(list, "Find a person, action or note"),
      list.element,
    ),
  ];
}
