// The dialog in which long work runs: its progress, its dry run, the confirmation and the result.

import { post } from "../api.js";
import { openDialog } from "../dialogs.js";
import { apiUrl, fill, h } from "../dom.js";
import { button, form, noteField } from "../forms.js";
import { withManualLinks } from "../help.js";
import { failure } from "../live.js";
import { announceChange, may, session } from "../session.js";
import { follow, notices, progressBar } from "./progress.js";
import { nameOf, TASKS, taskOf } from "./tasks.js";

/** @import { Values } from "../forms.js" */
/** @import { Offer } from "./tasks.js" */

const REMEMBERED = "job"; // the one whose dialog is open, so that a reload opens it again

/**
 * The ids of jobs whose result the reader is waiting for, and has not seen.
 * @type {Set<string>}
 */
export const awaited = new Set();

/** @param {Api.JobHead} job */
export const isShown = (job) => sessionStorage.getItem(REMEMBERED) === job.id;

/**
 * A button that begins the work, or false for someone who would be refused.
 * @template {Api.JobRoute} Name
 * @param {string} label
 * @param {Name} name
 * @param {Api.Body<Name>} body
 * @param {string} [kind]
 */
export const taskButton = (label, name, body, kind) =>
  may(TASKS[name].role) && button(label, () => begin(name, body), kind);

/** @param {Api.JobRoute} name */
export const whoMay = (name) =>
  TASKS[name].role === "manager" ? "A manager can do this." : "A clerk or a manager can do this.";

/**
 * Work that has no dry run says what it will do first.
 * @template {Api.JobRoute} Name
 * @param {Name} name
 * @param {Api.Body<Name>} body
 */
export function begin(name, body) {
  const { title, warning } = TASKS[name];
  const work = new Work(title(body));
  if (!warning) return work.start(name, body);
  const offer = { name, body, label: title(body), fields: noteField() };
  return work.dialog.show(h("p.prose", warning(body)), work.offer(offer));
}

/** @typedef {Pick<Api.JobHead, "id"> & Partial<Api.JobHead>} KnownJob */

/** @param {KnownJob} job */
export const reopen = (job) => new Work("Work in hand").watch(job);

export function resume() {
  const id = sessionStorage.getItem(REMEMBERED);
  if (id && !document.querySelector("dialog")) reopen({ id });
}

class Work {
  changed = false;

  /** @param {string} title */
  constructor(title) {
    this.dialog = openDialog(title, () => {
      sessionStorage.removeItem(REMEMBERED);
      if (this.changed) announceChange();
    });
  }

  /**
   * @template {Api.JobRoute} Name
   * @param {Name} name
   * @param {Api.Body<Name>} body
   */
  async start(name, body) {
    this.dialog.show(progressBar());
    try {
      await this.watch(await post(name, body));
    } catch (error) {
      this.dialog.show(failure(error, () => this.start(name, body)));
    }
  }

  /** @param {KnownJob} begun */
  async watch(begun) {
    awaited.add(begun.id);
    if (!this.dialog.open) return;
    sessionStorage.setItem(REMEMBERED, begun.id);
    const bar = h("div", progressBar(begun.progress));
    this.dialog.show(
      bar,
      h("p.hint", "You can dismiss this, or leave the page. The work goes on."),
    );
    /** @type {Parameters<typeof follow>[1]} */
    const onProgress = (progress, job) => {
      if (job) this.retitle(job);
      fill(bar, progressBar(progress));
    };
    try {
      const job = await follow(begun.id, onProgress, () => this.dialog.open);
      if (!job || !this.dialog.open) return;
      awaited.delete(job.id);
      this.retitle(job);
      if (taskOf(job).changes && !job.dry_run) this.changed = true;
      this.dialog.show(job.state === "done" ? this.result(job) : this.setback(job));
    } catch (error) {
      this.dialog.show(failure(error));
    }
  }

  /** @param {Api.JobHead} job */
  retitle(job) {
    this.dialog.retitle(
      taskOf(job).title(job.asked),
      job.dry_run && [" ", h("span.tag.dry", "Dry run")],
    );
  }

  /** @param {Api.DoneJob} job */
  result(job) {
    const task = taskOf(job);
    const next = !job.confirmed_by && job.user === session.user && task.next?.(job);
    const file = h(
      "a.button.primary",
      { href: apiUrl("job-file", { id: job.id }), download: job.file },
      `Save ${job.file}`,
    );
    const isDoubtful = job.dry_run || task.isDoubtful?.(job.result, job.asked);
    return [
      "summary" in job.result &&
        h(isDoubtful ? "p.outcome.plan" : "p.outcome.good", job.result.summary),
      notices(job),
      task.show?.(job.result, job),
      job.file && h("div.prose", file),
      job.dry_run &&
        h(
          "p.hint",
          job.confirmed_by ? "This dry run has been confirmed." : "Nothing has been changed yet.",
        ),
      next && may(TASKS[next.name].role) && this.offer(next),
    ];
  }

  /**
   * The job failed, or things changed between its dry run and its confirmation.
   * @param {Api.JobHead} job
   */
  setback(job) {
    const name = nameOf(job);
    const { confirm, ...asked } = { confirm: null, ...job.asked };
    const stale = "Things have changed since the dry run, so nothing was done.";
    const again = button(
      confirm ? "Make a new dry run" : "Try again",
      () => this.start(name, asked),
      "primary",
    );
    return [
      h("p.outcome.bad", { role: "alert" }, withManualLinks(job.error ?? stale)),
      notices(job),
      TASKS[name].ifFailed && h("p.hint", TASKS[name].ifFailed),
      may(TASKS[name].role) && h("div.prose", again),
    ];
  }

  /**
   * @template {Api.JobRoute} Name
   * @param {Offer<Name>} offer
   */
  offer({ name, body, ...rest }) {
    /** @param {Values} values */
    const send = async (values) => void this.watch(await post(name, { ...body, ...values }));
    return form({ ...rest, send });
  }
}
