// Picks the page by the address, and keeps it and the header current while the tab is in view.

import { apiUrl, fill, h } from "./dom.js";
import { explainPage } from "./explain.js";
import { counted, grouped } from "./format.js";
import { get, refreshAll } from "./live.js";
import { monthPage } from "./month.js";
import { statementsPage } from "./statements.js";
import { suspensePage } from "./suspense.js";

const PAGES = {
  month: monthPage,
  suspense: suspensePage,
  statements: statementsPage,
  explain: explainPage,
};
const REFRESH_MS = 2500;
const part = (selector) => document.querySelector(selector);

let overview = null;
let visits = 0;

async function showPage() {
  if (!overview) return;
  const visit = ++visits;
  const [path, query] = location.hash.slice(2).split("?");
  const name = Object.hasOwn(PAGES, path) ? path : "month";
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#/${name}` ? "page" : null;
  }
  let page;
  try {
    page = await PAGES[name](overview, Object.fromEntries(new URLSearchParams(query)));
  } catch (error) {
    page = h("p.empty.failed", error.message);
  }
  if (visit === visits) fill(part("main"), page);
}

function showHeader({ company, config, outcomes, behind, loaded_percent, problem }) {
  document.title = `${company} · access-rater`;
  fill(part("#company"), company);
  fill(part("#config"), `access-rater · configuration ${config}`);
  fill(part("#suspended"), grouped(outcomes.suspended)).hidden = !outcomes.suspended;
  if (problem)
    return showState("down", "Out of date", `These figures may be out of date: ${problem}`);
  if (loaded_percent < 100) {
    return showState(
      "busy",
      "Loading",
      `Reading Kafka: ${loaded_percent}%. These figures are incomplete.`,
    );
  }
  const batches = behind.rate + behind.total;
  const waiting = [
    behind.route && counted(behind.route, "input"),
    batches && counted(batches, "batch", "batches"),
  ].filter(Boolean);
  return waiting.length
    ? showState("busy", `Behind by ${waiting.join(" and ")}`)
    : showState("", "Up to date");
}

function showState(kind, text, notice = "") {
  fill(part("#lag"), text).className = `lag ${kind}`;
  fill(part("#notice"), notice).hidden = !notice;
}

/** What a page is built from, and does not refresh by itself. */
const frameOf = (of) =>
  JSON.stringify(
    of && [of.periods, of.closed.length, of.loaded_percent === 100, of.outcomes.suspended > 0],
  );

async function update() {
  try {
    const before = frameOf(overview);
    showHeader((overview = await get(apiUrl("overview"))));
    const typing = visits > 0 && location.hash.startsWith("#/explain");
    await (before === frameOf(overview) || typing ? refreshAll() : showPage());
  } catch (error) {
    showState("down", "No answer", `The worker is not answering: ${error.message}`);
  }
}

addEventListener("hashchange", () => showPage().then(() => scrollTo(0, 0)));
for (;;) {
  if (!document.hidden || !overview) await update();
  await new Promise((wake) => setTimeout(wake, REFRESH_MS));
}
