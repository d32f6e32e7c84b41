// Follows a job on the worker, which goes on whether or not a page looks.

import { get } from "../api.js";
import { apiUrl, h, pause } from "../dom.js";
import { grouped, size } from "../format.js";

const POLL_MS = 400;
const OUT_OF_TOUCH = {
  doing: "The worker is not answering. The work may be going on. Still trying",
};

/** Gives the job once it has ended, or null once it is no longer `wanted`. */
export async function follow(job, onProgress, wanted) {
  for (;;) {
    try {
      job = await get(apiUrl("job", { id: job.id }));
      if (job.state !== "running") return job;
      onProgress(job);
    } catch (error) {
      if (error.status && error.status < 500) throw error;
      onProgress({ progress: OUT_OF_TOUCH });
    }
    await pause(POLL_MS);
    if (!wanted()) return null;
  }
}

export function progressBar({ doing, done, total, unit }) {
  const figures = unit?.match(/^(B|bytes?)$/) ? size : grouped;
  const counted = done > 0 && [
    figures(done),
    total > 0 && ` of ${figures(total)}`,
    figures === grouped && ` ${unit ?? ""}`,
  ];
  return h(
    "div.progress",
    h("span", `${doing}…`),
    h("span.note", counted),
    h("progress", { "aria-label": doing, ...(total > 0 && { max: total, value: done }) }),
  );
}

export const progressOf = (job) => progressBar(job?.progress ?? { doing: "Working" });

export const notices = ({ notices }) =>
  notices.length > 0 &&
  h(
    "ul.notices",
    { "aria-label": "Warnings" },
    notices.map((text) => h("li", text)),
  );
