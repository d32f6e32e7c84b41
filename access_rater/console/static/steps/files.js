// Step 1: upload a file, see how it will be read, and publish it.

import { upload } from "../api.js";
import { minutesChart } from "../charts.js";
import { apiUrl, fill, h } from "../dom.js";
import { dayName, moment, size } from "../format.js";
import { choice, chosenFile, form, labelled } from "../forms.js";
import { live, once } from "../live.js";
import { card } from "../parts.js";
import { may } from "../session.js";
import { column, figure, paged, prose, table } from "../tables.js";
import { progressBar } from "../work/progress.js";
import { begin, whoMay } from "../work/running.js";

/** @import { Option } from "../forms.js" */
/** @import { Column } from "../tables.js" */

const DAYS_NAMED = 6;
/** @type {Option} */
const NO_SOURCE = [" ", "None of these: events in access-rater's own format"];

/**
 * @param {Api.Overview} overview
 * @param {string} period
 */
export function filesStep({ today }, period) {
  const intro =
    "A switch's file of calls, or your sheet of subscribers. You see how it will be read before anything is billed, and a file that is sent twice bills nothing twice.";
  return [
    h(
      "div.pair",
      card(
        "Send in a file",
        null,
        h("p.advice", intro),
        may("clerk") ? once(apiUrl("sources"), uploadForm) : h("p.advice", whoMay("publish")),
      ),
      live(
        () => apiUrl("month", { period }),
        ({ days }) => coverage(days, today),
      ),
    ),
    uploads(),
  ];
}

/** @param {Api.Sources} answer */
function uploadForm({ sources, max_upload_bytes }) {
  const picker = h("input.drop", { type: "file", required: true });
  const sending = h("div.wide");
  /** @type {Option[]} */
  const kinds = sources.map(({ id, format, is_sheet }) => [
    id,
    `${id} (${is_sheet ? "subscribers" : format})`,
  ]);
  const element = form({
    fields: [
      labelled(
        "File",
        picker,
        `Choose one, or drop it here. The limit is ${size(max_upload_bytes)}.`,
      ),
      sources.length > 0 &&
        choice("Where it is from", { name: "source", required: true }, [
          ["", "Choose…"],
          ...kinds,
          NO_SOURCE,
        ]),
      sending,
    ],
    label: "See how it will be read",
    async send({ source }) {
      const file = chosenFile(picker);
      if (file.size > max_upload_bytes) {
        throw new Error(
          `This file has ${size(file.size)}. Compress it, or send it in parts, each under the limit.`,
        );
      }
      /** @param {number} done */
      const show = (done) =>
        fill(sending, progressBar({ doing: "Uploading", done, total: file.size, unit: "bytes" }));
      const { id } = await upload(file, show).finally(() => fill(sending));
      picker.value = "";
      element.classList.remove("touched");
      begin("preview", { upload: id, source });
    },
  });
  element.classList.add("single");
  return element;
}

/**
 * @param {Api.DayFigures[]} days
 * @param {string} today
 */
function coverage(days, today) {
  const past = days.filter(({ day }) => day < today);
  const silent = past.filter((day) => !day.calls && !day.queries).map(({ day }) => dayName(day));
  const rest = silent.length > DAYS_NAMED ? `, and ${silent.length - DAYS_NAMED} more days` : "";
  let words = `Nothing has come in for ${silent.slice(0, DAYS_NAMED).join("; ")}${rest}.`;
  if (!silent.length) words = "Every day so far has calls. The review checks each office.";
  if (silent.length === past.length) words = "No calls of this month's past days have come in.";
  const chart = minutesChart(days);
  chart.append(h("p.hint", words));
  return chart;
}

function uploads() {
  /** @type {Column<Api.Upload>[]} */
  const columns = [
    prose("File", (row) => row.name),
    column("By", (row) => row.user),
    column("When", (row) => moment(row.at)),
    figure("Size", (row) => size(row.bytes)),
  ];
  const list = paged(
    "uploads",
    { limit: 5 },
    (rows) => table(columns, rows),
    "No file has been uploaded lately.",
  );
  return card(
    ["Uploads", h("span.aside", "A file counts only once it is published")],
    null,
    list.element,
  );
}
