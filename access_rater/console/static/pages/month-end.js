// The month as six steps. Each says how it stands, and any can be opened at any time.

import { apiUrl, h, pageUrl } from "../dom.js";
import { counted, dollars, grouped, monthAfter, monthName } from "../format.js";
import { HELP, helpLink } from "../help.js";
import { live } from "../live.js";
import { heading, isClosed, monthPicker, monthState } from "../parts.js";
import { closeStep } from "../steps/close.js";
import { filesStep } from "../steps/files.js";
import { mendStep } from "../steps/mend.js";
import { reviewState, reviewStep } from "../steps/review.js";
import { recentWork } from "../work/lists.js";
import { agingSection } from "./accounts.js";
import { billsSection } from "./statements.js";

/** @import { Address } from "../parts.js" */

/**
 * @typedef {object} Step
 * @property {string} title
 * @property {string} help Its section of the manual.
 * @property {(overview: Api.Overview, period: string) => Child} draw
 * @property {(period: string, overview: Api.Overview) => Child} state
 */

/** @type {Record<string, Step>} */
const STEPS = {
  files: { title: "Files in", help: HELP.files, draw: filesStep, state: filesState },
  review: { title: "Review", help: HELP.review, draw: reviewStep, state: reviewState },
  mend: { title: "Mend", help: HELP.mend, draw: mendStep, state: mendState },
  close: { title: "Close", help: HELP.close, draw: closeStep, state: closeState },
  bills: { title: "Bills", help: HELP.bills, draw: billsSection, state: billsState },
  payments: { title: "Payments", help: HELP.accounts, draw: agingSection, state: paymentsState },
};

/**
 * The month that is next to be closed, if it has ended; or else the one that is being collected.
 * @param {Api.Overview} overview
 */
function monthInHand({ periods, closed, today }) {
  /** @param {string} period */
  const hasEnded = (period) => period < today.slice(0, 7);
  if (!closed.length) return periods.find(hasEnded) ?? periods[periods.length - 1];
  const next = monthAfter(closed[0].period);
  return hasEnded(next) ? next : closed[0].period;
}

/**
 * @param {Api.Overview} overview
 * @param {Address} address
 */
export function monthEndPage(overview, { period = monthInHand(overview), step = "" }) {
  const names = Object.keys(STEPS);
  if (!names.includes(step)) step = isClosed(overview, period) ? "bills" : "files";
  /** @param {string} name */
  const link = (name) => pageUrl("close", { period, step: name });
  const next = names[names.indexOf(step) + 1];
  const months = [...overview.periods, monthInHand(overview)];

  /** @type {(name: string, n: number) => Child} */
  const marker = (name, n) =>
    h(
      "li",
      h(
        "a",
        { href: link(name), "aria-current": name === step && "step" },
        h("span.number", n + 1),
        h("strong", STEPS[name].title),
        STEPS[name].state(period, overview),
      ),
    );
  return [
    helpLink(STEPS[step].help),
    heading(
      [h("h1", monthName(period)), monthState(overview, period)],
      monthPicker(months, "close", { period, step }),
    ),
    h("ol.stepper", { "aria-label": "Steps" }, names.map(marker)),
    STEPS[step].draw(overview, period),
    next && h("p.onward", h("a.button", { href: link(next) }, `Next: ${STEPS[next].title}`)),
    recentWork(),
  ];
}

/**
 * @param {string} period
 * @param {Api.Overview} overview
 */
const manifestOf = (period, { closed }) => closed.find((each) => each.period === period);

/** @param {string} period */
function filesState(period) {
  return live(
    () => apiUrl("month", { period }),
    ({ days }) => {
      const heard = days.filter((day) => day.calls || day.queries).length;
      if (!heard) return h("span.state", "No calls yet");
      const kind = heard === days.length ? "span.state.done" : "span.state";
      return h(kind, `${heard} of ${days.length} days`);
    },
  );
}

function mendState() {
  return live(
    () => apiUrl("overview"),
    ({ outcomes: { suspended } }) =>
      suspended
        ? h("span.state.wanting", `${grouped(suspended)} in suspense`)
        : h("span.state.done", "No suspense"),
  );
}

/**
 * @param {string} period
 * @param {Api.Overview} overview
 */
function closeState(period, overview) {
  if (!isClosed(overview, period)) return h("span.state", "Not closed");
  const total = manifestOf(period, overview)?.total;
  return h("span.state.done", total ? dollars(total) : "With a later month");
}

/**
 * @param {string} period
 * @param {Api.Overview} overview
 */
function billsState(period, overview) {
  const manifest = manifestOf(period, overview);
  return manifest
    ? h("span.state.done", counted(manifest.statements, "bill"))
    : h("span.state", isClosed(overview, period) ? "None" : "After the close");
}

function paymentsState() {
  return h("span.state", "As they arrive");
}
