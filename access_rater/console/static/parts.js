// Pieces that several pages share.

import { openDialog } from "./dialogs.js";
import { apiUrl, h, pageUrl } from "./dom.js";
import { byName, dollars, dotted, grouped, monthName, quantity } from "./format.js";
import { form } from "./forms.js";
import { withManualLinks } from "./help.js";
import { once } from "./live.js";
import { amount, column, figure, searchBox } from "./tables.js";

/** @import { Value } from "./dom.js" */
/** @import { Column, Searchable } from "./tables.js" */

/** @typedef {Api.TotalLine | Api.StatementLine} Line */
/** @typedef {"carrier" | "subscriber"} Kind */

/**
 * The parameters in a page's address.
 * @typedef {Record<string, string | undefined>} Address
 */

/**
 * @param {Child} title
 * @param {...Child} tools
 */
export const heading = (title, ...tools) =>
  h("div.heading", h("div", title), h("div.tools", tools));

/**
 * @param {Child} title
 * @param {Child} tools
 * @param {...Child} body
 */
export const card = (title, tools, ...body) =>
  h("section.card", h("div.head", h("h2", title), tools), body);

/**
 * @param {string} label
 * @param {string} value
 * @param {string} [note]
 */
export const tile = (label, value, note) =>
  h("div.tile", h("span.label", label), h("strong", value), h("span.note", note));

/**
 * @param {string} page
 * @param {string} period
 * @param {string} customer
 * @param {string | null} name
 */
export const customerLink = (page, period, customer, name) => [
  h("a", { href: pageUrl(page, { period, customer }) }, name ?? customer),
  name && h("span.aside", customer),
];

/**
 * @param {string[]} periods
 * @param {string} page
 * @param {Record<string, Value> & { period: string }} parameters
 */
export function monthPicker(periods, page, parameters) {
  const onchange = () => {
    location.hash = pageUrl(page, { ...parameters, period: picker.value });
  };
  const options = [...new Set([...periods, parameters.period])]
    .sort()
    .reverse()
    .map((period) =>
      h("option", { value: period, selected: period === parameters.period }, monthName(period)),
    );
  const picker = h("select", { "aria-label": "Month", onchange }, options);
  return picker;
}

/** @param {Pick<Line, "jurisdiction" | "state">} line */
const jurisdictionOf = (line) => [line.jurisdiction, line.state].filter(Boolean).join(" ");

/** @type {Column<Line>[]} */
export const lineColumns = [
  column("Element", (line) => h("button.link", { onclick: () => showLine(line) }, line.element)),
  column("Office", (line) => line.office),
  column("Jurisdiction", (line) => h(`span.tag.${line.jurisdiction}`, jurisdictionOf(line))),
  figure("Quantity", quantity),
  figure("Rate", (line) => line.rate ?? h("span.note", "not priced")),
  amount("Amount", "amount"),
];

/** @param {Api.Explanation} explanation */
export const steps = (explanation) =>
  h(
    "dl.steps",
    explanation.steps.map((step) => [
      h("dt", step.name),
      h("dd", withManualLinks(byName(step.text))),
    ]),
  );

/** @param {Line} line */
function showLine({ customer, period, office, element, jurisdiction, state, rate }) {
  const line = { customer, period, office, element, jurisdiction, state, rate };
  const options = Object.entries(line).filter(([, value]) => value != null);
  const command = options.map(([name, value]) => `--${name}=${shellWord(String(value))}`).join(" ");
  const about = dotted(office, jurisdictionOf(line), monthName(period));
  openDialog([element, h("span.aside", about)]).show(
    once(apiUrl("line", line), steps),
    h(
      "details.hint",
      h("summary", "The command that exports the events behind it"),
      h("pre", `access-rater explain ${command} --events`),
    ),
  );
}

/** @param {string} text */
const shellWord = (text) => (/^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

/** @param {Api.Outcomes} outcomes */
export function equation({ received, rated, skipped, suspended }) {
  /** @type {(count: number, name: string) => Child} */
  const term = (count, name) => [h("strong", grouped(count)), ` ${name}`];
  /** @type {(kind: string, count: number) => Child} */
  const link = (kind, count) => h(`a.${kind}`, { href: pageUrl("suspense") }, term(count, kind));
  return h(
    "p.equation",
    h("span", term(received, "received")),
    " = ",
    h("span.rated", term(rated, "rated")),
    " + ",
    link("skipped", skipped),
    " + ",
    link("suspended", suspended),
    h("span.note", "All months, by each input's latest outcome"),
  );
}

/**
 * What became of one event, and each step on the way.
 * @param {Api.Explanation} answer
 */
export function explanation(answer) {
  const outcome = h(`span.tag.${answer.outcome}`, answer.outcome);
  const verdict = h("strong.verdict", answer.reason ?? dollars(answer.amount));
  return card([verdict, outcome], h("span.note", answer.subject), steps(answer));
}

/**
 * Carriers, then subscribers, each in a card with a search of its own.
 * @param {(kind: Kind) => Searchable} listOf
 */
export function byKind(listOf) {
  /** @type {[Kind, string, string][]} */
  const kinds = [
    ["carrier", "Carriers", "Find a carrier"],
    ["subscriber", "Subscribers", "Find an account"],
  ];
  return kinds.map(([kind, title, label]) => {
    const list = listOf(kind);
    return card(title, searchBox(list, label), list.element);
  });
}

/**
 * A form whose values go into the address, so that a reload or a bookmark keeps them.
 * @param {string} page
 * @param {string} label
 * @param {...Child} fields
 */
export function filters(page, label, ...fields) {
  const element = form({
    fields,
    label,
    send: (values) => (location.hash = pageUrl(page, values)),
  });
  element.classList.add("inline");
  return element;
}

/** @param {string[]} warnings */
export const warned = (warnings) =>
  warnings.map((text) => h("p.outcome.warn", withManualLinks(text)));

/** @param {...Child} words */
export const emptyCard = (...words) => h("section.card", h("p.empty", words));

/**
 * @param {Api.Overview} overview
 * @param {string} period
 */
export const isClosed = ({ closed }, period) => closed.some((each) => each.period >= period);

/**
 * @param {Api.Overview} overview
 * @param {string} period
 */
export const monthState = (overview, period) =>
  isClosed(overview, period) ? h("span.tag.closed", "Closed") : h("span.tag.open", "Open");
