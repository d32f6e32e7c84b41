// Forms that say what a piece of long work is to take in.

import { get } from "../api.js";
import { askFor, openDialog } from "../dialogs.js";
import { apiUrl, h } from "../dom.js";
import { monthName } from "../format.js";
import { choice, dateField, field, labelled, wide } from "../forms.js";
import { failure } from "../live.js";
import { begin } from "./running.js";

/** @import { DialogForm } from "../dialogs.js" */
/** @import { Values } from "../forms.js" */

/**
 * The work begins once this dialog has closed, so that the focus comes back to the page after it.
 * @template {Api.JobRoute} Name
 * @param {string} title
 * @param {Name} name
 * @param {Omit<DialogForm, "send"> & {
 *   bodyOf: (values: Values) => Api.Body<Name> | Promise<Api.Body<Name>>,
 * }} form
 */
export function askThenBegin(title, name, { bodyOf, ...rest }) {
  /** @type {Api.Body<Name> | null} */
  let body = null;
  askFor(title, {
    ...rest,
    async send(values) {
      body = await bodyOf(values);
    },
    onClose: () => body && begin(name, body),
  });
}

/** @param {(choices: Api.Choices) => void} ask */
const withChoices = (ask) =>
  get(apiUrl("choices")).then(ask, (error) =>
    openDialog("The form cannot be shown").show(failure(error)),
  );

/**
 * @param {string} label
 * @param {string} name
 * @param {string[]} ids
 * @param {string | null} [value]
 */
const anyOf = (label, name, ids, value) => choice(label, { name, value }, [["", "All"], ...ids]);

/** @param {string} period */
export const askForRerate = (period) =>
  withChoices(({ offices, customers }) =>
    askThenBegin(`Rerate ${monthName(period)}`, "rerate", {
      intro: "If the month is closed, the difference goes on the next bills.",
      fields: [anyOf("Customer", "customer", customers), anyOf("Office", "office", offices)],
      label: "See what would change",
      bodyOf: (values) => ({ period, ...values }),
    }),
  );

/** @param {Api.Body<"void">} known */
export const askForVoid = ({ ids, office, since, until, note }) =>
  withChoices(({ offices }) =>
    askThenBegin("Void", "void", {
      intro:
        "Say what to take back: some ids, or a file, or an office with a first and a last day.",
      fields: [
        labelled(
          "Ids",
          h("textarea", { name: "ids", rows: 2, spellcheck: "false" }, ids?.join("\n")),
          "One on each row.",
        ),
        field("File", { name: "file" }, "Its name, as it was sent in."),
        wide(anyOf("Office", "office", offices, office)),
        dateField("First day", { name: "since", value: since }),
        dateField("Last day", { name: "until", value: until }),
      ],
      label: "See what would be voided",
      bodyOf({ ids, ...rest }) {
        if (!ids && !rest.file && !(rest.office && rest.since && rest.until)) {
          throw new Error("Give some ids, or a file, or an office with both days.");
        }
        return {
          ...rest,
          note,
          ids: ids
            ?.split("\n")
            .map((id) => id.trim())
            .filter(Boolean),
        };
      },
    }),
  );

/** @param {Api.Statement} statement */
export function askForCalls({ period, customer, lines }) {
  /** @param {"office" | "element"} name */
  const all = (name) => [
    ...new Set(lines.filter((line) => line.office).flatMap((line) => line[name] ?? [])),
  ];
  askThenBegin("Calls for a dispute", "dispute-calls", {
    intro:
      "A spreadsheet of the calls behind this bill, fit to send to the carrier. It has none of your file names, ids or notes.",
    fields: [anyOf("Office", "office", all("office")), anyOf("Element", "element", all("element"))],
    label: "List the calls",
    bodyOf: (values) => ({ period, customer, ...values }),
  });
}
