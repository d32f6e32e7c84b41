// Step 2: the review's findings, each with the action that mends it.

import { get, post } from "../api.js";
import { apiUrl, fill, h, pageUrl } from "../dom.js";
import { counted, lastDay, moment } from "../format.js";
import { button } from "../forms.js";
import { failure } from "../live.js";
import { card, isClosed } from "../parts.js";
import { may } from "../session.js";
import { findingList } from "../work/findings.js";
import { follow, notices, progressOf } from "../work/progress.js";
import { askForVoid } from "../work/requests.js";
import { taskButton, whoMay } from "../work/running.js";
import { nameOf, TASKS } from "../work/tasks.js";

const SLOW_MS = 30_000;
const ACTIONS = {
  rerate: "Rerate the month",
  close: "Close that month",
  recycle: "Recycle",
  replace: "Replace",
  "write-off": "Write off",
};
const marker = h("div");

/** The period's last review that is running, or after which nothing was changed in the console. */
async function lastReview(period) {
  for (const job of (await get(apiUrl("jobs", { limit: 100 }))).rows) {
    if (nameOf(job) === "review" && job.asked.period === period) return job;
    if (TASKS[nameOf(job)]?.changes && !job.dry_run) break;
  }
  return null;
}

export function reviewState(period, overview) {
  const unknown = isClosed(overview, period) ? "At the close" : "To do";
  marker.dataset.period = period;
  fill(marker, h(isClosed(overview, period) ? "span.state.done" : "span.state", unknown));
  lastReview(period)
    .then((job) => job?.state === "done" && get(apiUrl("job", { id: job.id })))
    .then((job) => job && mark(job))
    .catch(() => {}); // The step itself tells of a failure.
  return marker;
}

function mark({ asked, result: { findings } }) {
  if (marker.dataset.period !== asked.period) return;
  const found = h("span.state.wanting", counted(findings.length, "finding"));
  fill(marker, findings.length ? found : h("span.state.done", "Nothing found"));
}

export function reviewStep(_, period) {
  const body = h("div", progressOf(null));

  /** A review that was quick is simply made again, since files may have come in by other ways. */
  async function review(anew) {
    try {
      const last = anew ? null : await lastReview(period);
      const wasSlow =
        last?.state === "done" && new Date(last.ended_at) - new Date(last.started_at) > SLOW_MS;
      const begun = wasSlow || last?.state === "running" ? last : await post("review", { period });
      const job = await follow(
        begun,
        (now) => fill(body, progressOf(now)),
        () => body.isConnected,
      );
      if (!job) return;
      if (job.state !== "done") throw new Error(job.error);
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

function outcome(job, period) {
  const { findings } = job.result;
  const words = findings.length
    ? `${counted(findings.length, "finding")}. Mend what you can. The close asks you to accept the rest.`
    : "The review found nothing. The month is fit to bill.";
  return [
    h(findings.length ? "p.outcome.warn" : "p.outcome.good", { role: "status" }, words),
    notices(job),
    findingList(findings, (finding) => actionsFor(finding, period)),
    h("p.hint", `Reviewed ${moment(job.ended_at)}.`),
  ];
}

function actionsFor({ action, check, customer }, period) {
  const link = (label, page, parameters) =>
    h("a.button.small", { href: pageUrl(page, parameters) }, label);
  const task = action && nameOf(action);
  const suspense = link("See them in suspense", "suspense", { reason: action?.body?.reason });
  const aboutLines = ["uncharged_lines", "doubtful_charges"].includes(check);
  if (aboutLines) return link("See the lines in service", "lines", { on: lastDay(period) });
  if (task === "upload") return link("Send in a file", "close", { period, step: "files" });
  if (task === "void") {
    const ask = () => askForVoid(action.body);
    return may("manager") ? button("Void…", ask, "small.primary") : h("span.note", whoMay(task));
  }
  if (task in ACTIONS) {
    // A finding is about one cause, and its action would take in all that share its reason.
    const { cause } = action;
    const body = { ...action.body, note: undefined, ...(cause && { cause }) };
    const offered = taskButton(ACTIONS[task], task, body, "small.primary");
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
