// Everyone's long work: what is running now, above every page, and what was done lately.

import { get } from "../api.js";
import { apiUrl, fill, h, part } from "../dom.js";
import { moment } from "../format.js";
import { button } from "../forms.js";
import { keepingFocus, live } from "../live.js";
import { card } from "../parts.js";
import { announceChange, may, session } from "../session.js";
import { column, prose, table } from "../tables.js";
import { progressBar } from "./progress.js";
import { awaited, isShown, reopen } from "./running.js";
import { nameOf, TASKS, taskOf } from "./tasks.js";

/** @import { Column } from "../tables.js" */

const RECENT = 6;
const STATES = { running: "Running", done: "Done", failed: "Failed", stale: "Not done" };
const ended = new Set(); // those of the awaited jobs for which the page has been drawn again

/** @param {Api.JobHead} job */
const titleOf = (job) => taskOf(job).title(job.asked);
/** @param {Api.JobHead} job */
const worthListing = (job) => nameOf(job) in TASKS && nameOf(job) !== "review";

/** @param {Api.JobHead} job */
function stateOf(job) {
  if (job.state === "done" && job.dry_run) return h("span.tag.dry", "Dry run");
  return h(`span.tag.${job.state}`, STATES[job.state]);
}

/** A job of the reader's that ended out of sight stays until they have seen its result. */
export async function showRunning() {
  const jobs = may("viewer")
    ? (await get(apiUrl("jobs", { limit: 50 }))).rows.filter(worthListing)
    : [];
  for (const job of jobs.filter((each) => !isShown(each))) {
    if (job.state === "running") {
      if (job.user === session.user) awaited.add(job.id);
    } else if (awaited.has(job.id) && !ended.has(job.id)) {
      ended.add(job.id);
      if (taskOf(job).changes && !job.dry_run) announceChange();
    }
  }
  const listed = jobs.filter(
    (job) => !isShown(job) && (job.state === "running" || awaited.has(job.id)),
  );
  const place = part("#running");
  keepingFocus(place, () => fill(place, listed.map(strip)));
}

/** @param {Api.JobHead} job */
function strip(job) {
  const running = job.state === "running";
  return h(
    "div.banner.job",
    h("span", h("strong", titleOf(job)), h("span.aside", job.user)),
    running ? progressBar(job.progress) : stateOf(job),
    button(running ? "Show" : "See the result", () => reopen(job), "small"),
  );
}

export function recentWork() {
  /** @type {Column<Api.JobHead>[]} */
  const columns = [
    prose("Work", (job) => h("button.link", { onclick: () => reopen(job) }, titleOf(job))),
    column("State", stateOf),
    column("By", (job) => job.user),
    column("Begun", (job) => moment(job.started_at)),
  ];
  return live(
    () => apiUrl("jobs", { limit: 50 }),
    ({ rows }) => {
      const jobs = rows.filter((job) => worthListing(job) && !job.confirmed_by).slice(0, RECENT);
      return jobs.length > 0 && card("Recent work", null, table(columns, jobs));
    },
  );
}
