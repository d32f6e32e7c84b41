// How an uploaded file will be read, and what can be done with it next.

import { h } from "../dom.js";
import { dateField, noteField, tick } from "../forms.js";
import { withManualLinks } from "../help.js";
import { warned } from "../parts.js";

/** @import { Offer } from "./tasks.js" */

/** @typedef {{ words: string, fields: string[] }} Paragraph */

const WARNING = "warning: ";

/**
 * Warnings come first. An indented line is a field of the record that is named above it.
 * @param {Api.Preview} preview
 */
export function reading({ lines }) {
  /** @type {Paragraph[]} */
  const records = [];
  for (const line of lines.filter((each) => each.trim())) {
    const last = records.at(-1);
    if (line.startsWith("  ") && last) last.fields.push(line.trim());
    else records.push({ words: line, fields: [] });
  }
  /** @param {Paragraph} record */
  const isWarning = ({ words }) => words.startsWith(WARNING);
  /** @param {Paragraph} record */
  const warning = ({ words, fields }) => [words.slice(WARNING.length), ...fields].join("\n");
  const first = records.find((each) => !isWarning(each) && each.fields.length);
  /** @param {Paragraph} each */
  const record = (each) =>
    each.fields.length
      ? h(
          "details.item",
          { open: each === first },
          h("summary", each.words),
          fieldList(each.fields),
        )
      : h("div.item", withManualLinks(each.words));
  return [
    warned(records.filter(isWarning).map(warning)),
    records.filter((each) => !isWarning(each)).map(record),
  ];
}

/** @param {string[]} fields */
function fieldList(fields) {
  /** @param {string} text */
  const pair = (text) => {
    const [, name, value] = text.match(/^(\S+) {2,}(.*)$/s) ?? [text, "", text];
    return [h("dt", name), h("dd", value)];
  };
  return h("dl.record", fields.map(pair));
}

/**
 * @param {Api.DoneJob<"preview">} job
 * @returns {Offer<"publish"> | Offer<"sync">}
 */
export function afterReading({ asked: { upload, source }, result }) {
  if (!result.is_sheet || !source) {
    return {
      name: "publish",
      body: { upload, source },
      label: "Publish this file",
      fields: noteField(),
    };
  }
  const hint = "Lines are connected, changed and disconnected from the start of this day.";
  return {
    name: "sync",
    body: { upload, source },
    label: "See what the sheet changes",
    fields: [
      dateField("The sheet is true from", { name: "as_of", required: true }, hint),
      tick("Take over lines that came from another source.", "take_over", false),
    ],
  };
}
