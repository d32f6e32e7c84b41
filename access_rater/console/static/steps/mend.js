// Step 3: work suspense by cause, and correct what was rated.

import { apiUrl, h, pageUrl } from "../dom.js";
import { age, counted, dotted, spelledOut } from "../format.js";
import { button } from "../forms.js";
import { withManualLinks } from "../help.js";
import { once } from "../live.js";
import { card } from "../parts.js";
import { may } from "../session.js";
import { causesOf } from "../work/causes.js";
import { askForRerate, askForVoid } from "../work/requests.js";
import { whoMay } from "../work/running.js";

/**
 * @param {Api.Overview} _
 * @param {string} period
 */
export function mendStep(_, period) {
  const clear = h("section.card", h("p.outcome.good", "Nothing is in suspense."));
  /** @type {(title: string, words: string, ask: () => unknown) => HTMLElement} */
  const correction = (title, words, ask) =>
    card(
      title,
      may("manager") && button(`${title}…`, ask),
      h("p.advice", words, !may("manager") && ` ${whoMay("rerate")}`),
    );
  return [
    once(apiUrl("suspense-causes"), (reasons) =>
      reasons.length ? reasons.map(reasonCard) : clear,
    ),
    h(
      "div.pair",
      correction(
        "Rerate",
        "Prices the month again with today's company file, after a rate or a factor was corrected.",
        () => askForRerate(period),
      ),
      correction(
        "Void",
        "Takes back calls that should never have been billed, such as a test file's.",
        () => askForVoid({}),
      ),
    ),
  ];
}

/** @param {Api.AdvisedReason} group */
function reasonCard(group) {
  const { reason, count, oldest, advice } = group;
  const facts = dotted(`${counted(count, "item")} in suspense`, `oldest ${age(oldest)}`);
  return card(
    [spelledOut(reason), h("span.aside", facts)],
    h("a", { href: pageUrl("suspense", { reason }) }, "See each item"),
    h("p.advice", withManualLinks(advice)),
    causesOf(group),
  );
}
