// Forms that record an entry on an account.

import { get, post, upload } from "../api.js";
import { askFor } from "../dialogs.js";
import { apiUrl, fill, h, pageUrl } from "../dom.js";
import { dateName, dollars, spelledOut } from "../format.js";
import { choice, chosenFile, dateField, field, labelled, noteField, tick } from "../forms.js";
import { warned } from "../parts.js";
import { announceChange } from "../session.js";
import { table } from "../tables.js";
import { askThenBegin } from "./requests.js";
import { ENTERED } from "./tasks.js";

/** @import { DialogForm } from "../dialogs.js" */
/** @import { Option } from "../forms.js" */

/** @typedef {Api.AccountRow & { bill: string }} Bill */
/** @typedef {Api.AccountRow & { entry: number }} Entry */
/** @typedef {{ customer: string, today: string, bills: Bill[] }} Whose */

/**
 * @template {Api.EntryRoute} Route
 * @param {string} title
 * @param {Route} route
 * @param {Partial<Api.Body<Route>> & { customer?: string }} known
 * @param {Omit<DialogForm, "send" | "label"> & { label?: string }} form
 */
function askForEntry(title, route, known, { label = title, ...rest }) {
  let recorded = false;
  askFor(known.customer ? [title, " ", h("span.aside", known.customer)] : title, {
    ...rest,
    label,
    async send(values) {
      const { summary, rows, warnings } = await post(route, { ...known, ...values });
      recorded = true;
      return [
        h(rows.some((row) => row.is_new) ? "p.outcome.good" : "p.outcome.warn", summary),
        warned(warnings),
        table(ENTERED, rows),
      ];
    },
    onClose: () => recorded && announceChange(),
  });
}

/**
 * @param {string} label
 * @param {{ hint?: string, name?: string, required?: boolean }} options
 */
const amountField = (label, { hint, name = "amount", required = true } = {}) =>
  field(label, { name, required, placeholder: "0.00" }, hint);

/**
 * @param {string} label
 * @param {string} today
 */
const dayField = (label, today) =>
  dateField(label, { name: "date", value: today, max: today, required: true });

/**
 * @param {Bill[]} bills
 * @param {string} [none] The words for choosing no bill, where that is allowed.
 */
function billField(bills, none) {
  /** @type {Option[]} */
  const options = bills.map(({ bill, unpaid }) => [bill, `${bill} (${dollars(unpaid)} unpaid)`]);
  return choice("Bill", { name: "bill" }, none ? [["", none], ...options] : options);
}

/** Carriers are suggested. Subscribers are too many to list. */
function customerField() {
  const carriers = h("datalist", { id: "carriers" });
  get(apiUrl("choices")).then(
    ({ customers }) =>
      fill(
        carriers,
        customers.map((value) => h("option", { value })),
      ),
    () => {}, // It can still be typed.
  );
  const hint = "A carrier's id or name, or a subscriber's account.";
  return [
    field("Customer", { name: "customer", list: carriers.id, required: true }, hint),
    carriers,
  ];
}

export const askForAccount = () =>
  askFor("Look up an account", {
    fields: customerField(),
    label: "Show the account",
    send(values) {
      location.hash = pageUrl("accounts", values);
    },
  });

/** @param {Pick<Whose, "today"> & Partial<Whose>} whose */
export const askForPayment = ({ customer, today, bills }) =>
  askForEntry(
    "Record a payment",
    "payment",
    { customer },
    {
      fields: [
        !customer && customerField(),
        amountField("Amount"),
        dayField("Day it arrived", today),
        field(
          "Reference",
          { name: "reference", required: true },
          "The check's or the transfer's number.",
        ),
        bills && billField(bills, "The oldest that is unpaid"),
        noteField(),
      ],
      label: "Record the payment",
    },
  );

/** @param {Whose} whose */
export const askForDispute = ({ customer, today, bills }) =>
  askForEntry(
    "Record a dispute",
    "dispute",
    { customer },
    {
      intro:
        "A disputed sum stays in the balance, but bears no late charge while the dispute is open.",
      fields: [
        billField(bills),
        amountField("Amount disputed"),
        dayField("Day it was made", today),
        field("Reference (optional)", { name: "reference" }),
        noteField(),
        tick(
          "Accept it even if the tariff's time to dispute has passed. This needs a note.",
          "accept_late",
          false,
        ),
      ],
      label: "Record the dispute",
    },
  );

/**
 * @param {Whose} whose
 * @param {Entry} row
 */
export const askForDisputeEnd = ({ customer, today }, { entry, disputed, bill }) =>
  askForEntry(
    "Settle the dispute",
    "dispute-end",
    { customer, entry },
    {
      intro: `${dollars(disputed)} of ${bill} is disputed. If you have corrected the bill with a rerate or a void, give no credit here, or it will be credited twice.`,
      fields: [
        amountField("Credit", {
          name: "credit",
          required: false,
          hint: "Leave it empty to deny the dispute.",
        }),
        dayField("Day", today),
        noteField(),
      ],
    },
  );

/**
 * @param {Whose} whose
 * @param {Entry} row
 */
export const askForReversal = ({ customer, today }, { entry, kind, amount, disputed, date }) =>
  askForEntry(
    "Reverse the entry",
    "reverse",
    { customer, entry },
    {
      intro: `${spelledOut(kind)} of ${dollars((disputed ?? amount).replace("-", ""))}, ${dateName(date)}. It stays in the history, and a new entry cancels it.`,
      fields: [
        noteField(true),
        dateField(
          "Day (optional)",
          { name: "date", max: today },
          "For a returned check, the day it came back.",
        ),
      ],
      grave: true,
    },
  );

/** @param {Whose} whose */
export const askForAdjustment = ({ customer, today, bills }) =>
  askForEntry(
    "Adjust the balance",
    "adjust",
    { customer },
    {
      fields: [
        amountField("Amount", {
          hint: "With a minus sign it is a credit. Without, it is a new debt.",
        }),
        dayField("Day", today),
        billField(bills, "No one bill"),
        field("Reference (optional)", { name: "reference" }),
        noteField(true),
      ],
    },
  );

/** @param {Whose} whose */
export const askForBadDebt = ({ customer, today, bills }) =>
  askForEntry(
    "Write off a debt",
    "bad-debt",
    { customer },
    {
      fields: [
        billField(bills, "All bills"),
        amountField("Amount", {
          required: false,
          hint: "Leave it empty to give up all that is unpaid.",
        }),
        dayField("Day", today),
        noteField(true),
      ],
      label: "Write it off",
      grave: true,
    },
  );

export function askForBankFile() {
  const picker = h("input.drop", { type: "file", required: true });
  /** @type {Option[]} */
  const orders = [
    ["", "Tell from the file"],
    ["month-first", "Month first"],
    ["day-first", "Day first"],
  ];
  askThenBegin("Read a bank's file", "payment-file", {
    intro:
      "A CSV file or a workbook with a customer, an amount, a date and a reference in each row. Payments that are already recorded are passed over.",
    fields: [labelled("File", picker), choice("Dates", { name: "date_order" }, orders)],
    label: "See its payments",
    bodyOf: async (values) => ({
      upload: (await upload(chosenFile(picker), () => {})).id,
      ...values,
    }),
  });
}
