// Each kind of long work: who may ask for it, its title, how its result is shown, and what follows.

import { h } from "../dom.js";
import { counted, dateName, dollars, dotted, grouped, monthName, spelledOut } from "../format.js";
import { noteField, tick } from "../forms.js";
import { warned } from "../parts.js";
import { amount, column, figure, longTable, money, prose } from "../tables.js";
import { causeRow, findingList } from "./findings.js";
import { afterReading, reading } from "./reading.js";

/** @import { Form } from "../forms.js" */
/** @import { Role } from "../session.js" */
/** @import { Column } from "../tables.js" */

/**
 * A form that begins more work. What is typed in it is added to `body`.
 * @template {Api.JobRoute} [Name=Api.JobRoute]
 * @typedef {Omit<Form, "send"> & { name: Name, body: Partial<Api.Body<Name>> }} Offer
 */

/**
 * @template {Api.JobRoute} [Name=Api.JobRoute]
 * @typedef {object} Task
 * @property {Role} role The least role that may ask for it.
 * @property {boolean} [changes] It changes what pages show, unless it is a dry run.
 * @property {(asked: Api.Body<Name>) => string} title
 * @property {(asked: Api.Body<Name>) => string} [warning] Said first, where it has no dry run.
 * @property {(result: Api.Result<Name>, job: Api.JobHead) => Child} [show]
 * @property {(result: Api.Result<Name>, asked: Api.Body<Name>) => boolean} [isDoubtful]
 * @property {string} [ifFailed]
 * @property {(job: Api.DoneJob<Name>) => Offer | false} [next]
 */

/** @param {{ route: string }} job */
export const nameOf = ({ route }) => /** @type {Api.JobRoute} */ (route.replace("/api/", ""));

/** @param {Api.JobHead} job */
export const taskOf = (job) => /** @type {Task} */ (TASKS[nameOf(job)]);

/** @type {Column<{ customer: string }>} */
const customer = prose("Customer", (row) => row.customer);
/** @type {Column<{ period: string }>} */
const month = column("Month", (row) => row.period);
/** @type {<Name extends string>(title: string, name: Name) => Column<Record<Name, number>>} */
const counts = (title, name) => figure(title, (row) => grouped(row[name]));

/**
 * @template Row
 * @param {Column<NoInfer<Row>>[]} columns
 * @param {{ rows: Row[], count: number }} result
 */
const listed = (columns, { rows, count }) =>
  rows.length > 0 && [
    longTable(columns, rows),
    count > rows.length &&
      h("p.hint", `These are the first ${grouped(rows.length)} of ${grouped(count)}.`),
  ];

/**
 * The request that carries out a dry run. A note that the dry run was given is offered again.
 * @param {Api.DoneJob<Api.DryRunRoute>} job
 * @param {string} label
 * @param {{ needsNote?: boolean, grave?: boolean, fields?: Child }} options
 */
function confirming(job, label, { needsNote = false, grave = false, fields } = {}) {
  const note = noteField(needsNote, job.asked.note);
  const body = { ...job.asked, note: null, confirm: job.id };
  return job.dry_run && { name: nameOf(job), body, label, grave, fields: [fields, note] };
}

/** @param {Api.Recycled} result */
function suspenseResult({ reasons, still_suspended }) {
  const left = Object.entries(still_suspended ?? {}).map(
    ([reason, count]) => `${grouped(count)} for ${spelledOut(reason).toLowerCase()}`,
  );
  return [
    reasons?.map(({ causes }) =>
      h(
        "ul.findings",
        causes.slice(0, 20).map((each) => causeRow(each)),
      ),
    ),
    left.length > 0 && h("p.prose", `Still in suspense, of all causes: ${left.join(", ")}.`),
  ];
}

/** @param {Api.Closed} result */
function closing({ rows, total, bill_date, findings, closed }) {
  const columns = [
    customer,
    counts("Statement lines", "lines"),
    money("This month", "this_month"),
    money("Earlier months", "earlier_months"),
    amount("Total", "total"),
  ];
  return [
    longTable(columns, rows),
    h(
      "p.sum",
      h("span.note", `Bills dated ${dateName(bill_date)}, before taxes`),
      h("strong", dollars(total)),
    ),
    !closed && findingList(findings),
  ];
}

/** @param {Api.DoneJob<"close">} job */
function confirmingClose(job) {
  const { period, findings, unbilled, closed } = job.result;
  const fields = [
    findings.length > 0 && tick(`I accept the review's ${counted(findings.length, "finding")}.`),
    unbilled > 0 &&
      tick(
        `Close although ${counted(unbilled, "charge")} cannot be worked out.`,
        "accept_unbilled",
      ),
  ];
  return !closed && confirming(job, `Close ${monthName(period)}`, { grave: true, fields });
}

/** @type {Column<Api.EntryRow>[]} */
export const ENTERED = [
  customer,
  column("Date", (row) => dateName(row.date)),
  column("Entry", (row) =>
    dotted(spelledOut(row.kind), row.reference, !row.is_new && "already recorded"),
  ),
  amount("Amount", "amount"),
  money("Balance", "balance"),
];
/** @type {Column<Api.LineChange>[]} */
const SYNCED = [
  column("Line", (row) => row.line),
  column("Account", (row) => row.account),
  column("Change", (row) => spelledOut(row.action)),
  prose("Detail", (row) => row.detail),
  figure("Row", (row) => row.row),
];
const RERATED = [
  customer,
  month,
  money("Before", "before"),
  money("After", "after"),
  amount("Difference", "difference"),
];
const VOIDED = [customer, month, counts("Records", "events"), amount("Amount", "amount")];

/** @type {{ [Name in Api.JobRoute]: Task<Name> }} */
export const TASKS = {
  preview: {
    role: "clerk",
    title: () => "How the file will be read",
    show: reading,
    ifFailed: "Nothing was sent. Check that you chose the right file, and where it is from.",
    next: afterReading,
  },
  publish: { role: "clerk", changes: true, title: () => "Publish a file" },
  sync: {
    role: "clerk",
    changes: true,
    title: () => "Bring the subscribers up to date",
    show: (result) => listed(SYNCED, result),
    next: (job) =>
      job.result.count > 0 &&
      confirming(job, `Make ${counted(job.result.count, "change")}`, {
        fields:
          job.result.drastic &&
          tick(
            "This many lines really have left. The sheet was not filtered.",
            "allow_many_disconnects",
          ),
      }),
  },
  review: {
    role: "viewer",
    title: ({ period }) => `Review ${monthName(period)}`,
    show: ({ findings }) => findingList(findings),
  },
  recycle: {
    role: "clerk",
    changes: true,
    title: () => "Recycle",
    warning: ({ cause, reason, ids }) =>
      `This rates the items again with today's company file (${ids?.join(", ") ?? cause ?? spelledOut(reason ?? "all").toLowerCase()}). Those that can now be rated are billed, and the rest stay in suspense.`,
    isDoubtful: ({ still_suspended }, { reason }) => reason != null && still_suspended[reason] > 0,
    show: suspenseResult,
  },
  replace: {
    role: "clerk",
    changes: true,
    title: () => "Replace the first copies",
    show: suspenseResult,
    next: (job) =>
      job.result.count > 0 && confirming(job, `Replace ${counted(job.result.count, "record")}`),
  },
  "write-off": {
    role: "manager",
    changes: true,
    title: () => "Write off from suspense",
    show: suspenseResult,
    next: (job) =>
      job.result.count > 0 &&
      confirming(job, `Write off ${counted(job.result.count, "item")}`, {
        needsNote: true,
        grave: true,
      }),
  },
  rerate: {
    role: "manager",
    changes: true,
    title: ({ period, customer, office }) =>
      dotted(`Rerate ${monthName(period)}`, customer, office),
    show: (result) => listed(RERATED, result),
    next: (job) =>
      job.result.events + job.result.suspended + job.result.count > 0 && confirming(job, "Rerate"),
  },
  void: {
    role: "manager",
    changes: true,
    title: () => "Void",
    show: (result) => listed(VOIDED, result),
    next: (job) =>
      job.result.charges + job.result.suspended > 0 &&
      confirming(job, "Void them", { needsNote: true, grave: true }),
  },
  close: {
    role: "manager",
    changes: true,
    title: ({ period }) => `Close ${monthName(period)}`,
    show: closing,
    next: confirmingClose,
  },
  bills: { role: "viewer", title: ({ period }) => `The bills of ${monthName(period)}` },
  "dispute-calls": {
    role: "viewer",
    title: ({ period, customer }) => `The calls on ${customer}'s bill of ${monthName(period)}`,
    isDoubtful: ({ adds_up }) => !adds_up,
  },
  "payment-file": {
    role: "clerk",
    changes: true,
    title: () => "Payments from a bank's file",
    show: (result, { notices }) => [
      listed(ENTERED, result),
      warned(result.warnings.filter((text) => !notices.includes(text))),
    ],
    next: (job) => {
      const { rows, count } = job.result;
      const someAreNew = count > rows.length || rows.some((row) => row.is_new);
      return someAreNew && confirming(job, "Record these payments");
    },
  },
};
