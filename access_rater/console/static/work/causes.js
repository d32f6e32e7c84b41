// Suspense by cause, with the buttons that work it.

import { h } from "../dom.js";
import { counted } from "../format.js";
import { causeRow } from "./findings.js";
import { taskButton } from "./running.js";

const CAUSES_SHOWN = 20;

/**
 * `which` picks the items, as the routes take it.
 * @param {Api.Body<"recycle">} which
 */
export function suspenseButtons(which) {
  const buttons = [
    which.reason === "conflict"
      ? taskButton("Replace", "replace", which, "small")
      : taskButton("Recycle", "recycle", which, "small"),
    taskButton("Write off", "write-off", which, "small"),
  ];
  return buttons.some(Boolean) && h("div.tools", buttons);
}

/** @param {Api.Reason} group */
export function causesOf({ reason, count, causes }) {
  /** @param {Api.CauseTotal} each */
  const row = (each) => causeRow(each, suspenseButtons({ reason, cause: each.cause }));
  const unlisted = causes.length - CAUSES_SHOWN;
  const all = [
    `All ${counted(count, "item")} together`,
    unlisted > 0 && `, with ${counted(unlisted, "rarer cause")} not listed`,
  ];
  return h(
    "ul.findings",
    causes.slice(0, CAUSES_SHOWN).map(row),
    causes.length > 1 && h("li.finding", h("div", h("p", all), suspenseButtons({ reason }))),
  );
}
