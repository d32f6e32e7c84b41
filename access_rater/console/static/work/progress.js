// Follows a job on the worker, which goes on whether or not a page looks.

import { get, RequestError } from "../api.js";
import { apiUrl, h, pause } from "../dom.js";
import { grouped, size } from "../format.js";
import { withManualLinks } from "../help.js";

/** @typedef {Pick<Api.Progress, "doing"> & Partial<Api.Progress>} Progress */

const POLL_MS = 400;
const OUT_OF_TOUCH = {
  doing: "The worker is not answering. The work may be going on. Still trying",
};

/**
 * Gives the job once it has ended, or null once it is no longer `wanted`.
 * @param {string} id
 * @param {(progress: Progress | null, job?: Api.JobHead) => void} onProgress
 * @param {() => boolean} wanted
 */
export async function follow(id, onProgress, wanted) {
  for (;;) {
    try {
      const job = await get(apiUrl("job", { id }));
      if (job.state !== "running") return job;
      onProgress(job.progress, job);
    } catch (error) {
      if (error instanceof RequestError && error.status && error.status < 500) throw error;
      onProgress(OUT_OF_TOUCH);
    }
    await pause(POLL_MS);
    if (!wanted()) return null;
  }
}

/** @param {Progress | null} [progress] */
export function progressBar(progress) {
  const { doing, done = 0, total, unit } = progress ?? { doing: "Working" };
  const figures = unit?.match(/^(B|bytes?)$/) ? size : grouped;
  const counted = done > 0 && [
    figures(done),
    !!total && ` of ${figures(total)}`,
    figures === grouped && ` ${unit ?? ""}`,
  ];
  return h(
    "div.progress",
    h("span", `${doing}…`),
    h("span.note", counted),
    h("progress", { "aria-label": doing, ...(!!total && { max: total, value: done }) }),
  );
}

/** @param {Api.JobHead} job */
export const notices = ({ notices }) =>
  notices.length > 0 &&
  h(
    "ul.notices",
    { "aria-label": "Warnings" },
    notices.map((text) => h("li", withManualLinks(text))),
  );
