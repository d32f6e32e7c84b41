// Step 2: the review's findings, each with the action that mends it.

import { get, post } from "../api.js";
import { apiUrl, fill, h, pageUrl } from "../dom.js";
import { counted, lastDay, moment } from "../format.js";
import { button } from "../forms.js";
import { withManualLinks } from "../help.js";
import { failure } from "../live.js";
import { card, isClosed } from "../parts.js";
import { may } from "../session.js";
import { findingList } from "../work/findings.js";
import { follow, notices, progressBar } from "../work/progress.js";
import { askForVoid } from "../work/requests.js";
import { taskButton, whoMay } from "../work/running.js";
import { nameOf, taskOf } from "../work/tasks.js";

/** @import { Value } from "../dom.js" */

const SLOW_MS = 30_000;
/** @type {Partial<Record<Api.JobRoute, string>>} */
const ACTIONS = {
  rerate: "Rerate the month",
  close: "Close that month",
  recycle: "Recycle",
  replace: "Replace",
  "write-off": "Write off",
};
const marker = h("div");

/**
 * @param {Api.JobHead} job
 * @returns {job is Api.Job<"review">}
 */
const isReview = (job) => nameOf(job) === "review";

/** @param {Api.JobHead} job */
const wasSlow = ({ state, started_at, ended_at }) =>
  state === "done" && ended_at != null && Date.parse(ended_at) - Date.parse(started_at) > SLOW_MS;

/**
 * The period's last review that is running, or after which nothing was changed in the console.
 * @param {string} period
 */
async function lastReview(period) {
  for (const job of (await get(apiUrl("jobs", { limit: 100 }))).rows) {
    if (isReview(job) && job.asked.period === period) return job;
    if (taskOf(job)?.changes && !job.dry_run) break;
  }
  return null;
}

/**
 * @param {string} period
 * @param {Api.Overview} overview
 */
export function reviewState(period, overview) {
  const unknown = isClosed(overview, period) ? "At the close" : "To do";
  marker.dataset.period = period;
  fill(marker, h(isClosed(overview, period) ? "span.state.done" : "span.state", unknown));
  lastReview(period)
    .then((job) => (job?.state === "done" ? get(apiUrl("job", { id: job.id })) : null))
    .then((job) => job && isReview(job) && job.state === "done" && mark(job))
    .catch(() => {}); // The step itself tells of a failure.
  return marker;
}

/** @param {Api.DoneJob<"review">} job */
function mark({ asked, result: { findings } }) {
  if (marker.dataset.period !== asked.period) return;
  const found = h("span.state.wanting", counted(findings.length, "finding"));
  fill(marker, findings.length ? found : h("span.state.done", "Nothing found"));
}

/**
 * @param {Api.Overview} _
 * @param {string} period
 */
export function reviewStep(_, period) {
  const body = h("div", progressBar());

  /**
   * A review that was quick is simply made again, since files may have come in by other ways.
   * @param {boolean} anew
   */
  async function review(anew) {
    try {
      const last = anew ? null : await lastReview(period);
      const isKept = last && (wasSlow(last) || last.state === "running");
      const begun = isKept ? last : await post("review", { period });
      const job = await follow(
        begun.id,
        (progress) => fill(body, progressBar(progress)),
        () => body.isConnected,
      );
      if (!job || !isReview(job)) return;
      if (job.state !== "done") throw new Error(job.error ?? "The review failed.");
      mark(job);
      fill(body, outcome(job, period));
    } catch (error) {
      fill(
        body,
        failure(error, () => review(true)),
      );
    }
  }

  review(false);
  const title = ["Is the month fit to bill?", h("span.aside", "A review changes nothing")];
  return card(
    title,
    button("Review again", () => review(true)),
    body,
  );
}

/**
 * @param {Api.DoneJob<"review">} job
 * @param {string} period
 */
function outcome(job, period) {
  const { findings } = job.result;
  const words = findings.length
    ? `${counted(findings.length, "finding")}. Mend what you can. The close asks you to accept the rest.`
    : "The review found nothing. The month is fit to bill.";
  return [
    h(findings.length ? "p.outcome.warn" : "p.outcome.good", { role: "status" }, words),
    notices(job),
    findingList(findings, (finding) => [
      h("p.remedy", withManualLinks(finding.advice)),
      h("div.tools", actionsFor(finding, period)),
    ]),
    h("p.hint", `Reviewed ${moment(job.ended_at)}.`),
  ];
}

/**
 * @param {Api.FindingWithAction} finding
 * @param {string} period
 */
function actionsFor({ action, check, customer }, period) {
  /** @type {(label: string, page: string, parameters: Record<string, Value>) => HTMLElement} */
  const link = (label, page, parameters) =>
    h("a.button.small", { href: pageUrl(page, parameters) }, label);
  const aboutLines = ["uncharged_lines", "doubtful_charges"].includes(check);
  if (aboutLines) return link("See the lines in service", "lines", { on: lastDay(period) });
  if (action?.route === "/api/upload")
    return link("Send in a file", "close", { period, step: "files" });
  const task = action && nameOf(action);
  if (action && task === "void") {
    const ask = () => askForVoid(action.body);
    return may("manager") ? button("Void…", ask, "small.primary") : h("span.note", whoMay(task));
  }
  if (action && task && ACTIONS[task]) {
    // A finding is about one cause, and its action would take in all that share its reason.
    const { cause } = action;
    const body = { ...action.body, note: undefined, ...(cause && { cause }) };
    const offered = taskButton(ACTIONS[task], task, body, "small.primary");
    const { reason } = /** @type {Api.Body<"recycle">} */ (action.body);
    const suspense = link("See them in suspense", "suspense", { reason });
    return [offered || h("span.note", whoMay(task)), check === "suspense" && suspense];
  }
  return [
    link(customer ? "See the customer's month" : "See the month's usage", "month", {
      period,
      customer,
    }),
    check === "factors" &&
      taskButton("Rerate the customer", "rerate", { period, customer }, "small"),
  ];
}
