// A review's findings, under the check that made them.

import { h } from "../dom.js";
import { byName, counted, dollars, spelledOut } from "../format.js";
import { withManualLinks } from "../help.js";
import { CHECKS } from "./words.js";

/**
 * @param {number | null} minutes
 * @param {string | null} amount
 * @param {boolean} estimated
 */
export const worth = (minutes, amount, estimated) =>
  h(
    "div.worth",
    amount != null && h("strong", estimated && h("span.note", "about "), dollars(amount)),
    minutes != null && h("span.note", counted(minutes, "minute")),
  );

/**
 * Lists findings by check. `remedyFor` gives what is shown under each one.
 * @template {Api.Finding} Finding
 * @param {Finding[]} findings
 * @param {(finding: Finding) => Child} [remedyFor]
 */
export function findingList(findings, remedyFor) {
  /** @param {Finding} finding */
  const row = (finding) =>
    h(
      "li.finding",
      h("div", h("p", withManualLinks(byName(finding.message))), remedyFor?.(finding)),
      worth(finding.minutes, finding.amount, finding.estimated),
    );
  return [...new Set(findings.map(({ check }) => check))].map((check) =>
    h(
      "section.check",
      h("h3", CHECKS[check] ?? spelledOut(check)),
      h("ul.findings", findings.filter((finding) => finding.check === check).map(row)),
    ),
  );
}

/**
 * One cause of suspense, with what it holds back.
 * @param {Api.CauseTotal} total
 * @param {Child} [tools]
 */
export const causeRow = ({ cause, count, minutes, estimate, example }, tools) =>
  h(
    "li.finding",
    h(
      "div",
      h("p", h("strong", counted(count, "item")), `: ${cause}`),
      h(
        "p.note",
        `Such as ${example.id ?? "a record with no id"}`,
        example.origin && `, from ${byName(example.origin)}`,
      ),
      tools,
    ),
    worth(minutes, estimate, true),
  );
