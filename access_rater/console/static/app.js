// Picks the page by the address, and keeps it and its frame current while the tab is in view.

import { get } from "./api.js";
import { apiUrl, fill, part, pause } from "./dom.js";
import { showNavigation, showOverview, showSilence } from "./frame.js";
import { helpLink } from "./help.js";
import { failure, loading, refreshAll } from "./live.js";
import { PAGES } from "./pages/all.js";
import { signInPage } from "./pages/sign-in.js";
import { may, session } from "./session.js";
import { showRunning } from "./work/lists.js";
import { resume } from "./work/running.js";

const REFRESH_MS = 2500;
const main = part("main");

/** @type {Api.Overview | null} */
let overview = null;
let drawnFrom = "";
let visits = 0;

/** What a page is built from, and does not refresh by itself. */
const basis = () =>
  JSON.stringify([
    session,
    overview && [overview.periods, overview.closed.length, overview.loaded_percent === 100],
    overview && [overview.config, overview.outcomes.suspended > 0],
  ]);

async function showPage() {
  if (!overview && !session.needs_login) return;
  const visit = ++visits;
  drawnFrom = basis();
  const [path, query] = location.hash.slice(2).split("?");
  const name = Object.hasOwn(PAGES, path) ? path : may("viewer") ? "close" : "month";
  const { title, role, help, draw } = PAGES[name];
  const barred = session.needs_login || (role && !may(role));
  showNavigation(name);
  document.title = `${barred ? "Sign in" : title} · ${overview?.company ?? "access-rater"}`;
  const address = Object.fromEntries(new URLSearchParams(query));
  let page;
  try {
    page = barred || !overview ? signInPage() : draw(overview, address);
    if (page instanceof Promise) fill(main, loading());
    page = await page;
  } catch (error) {
    page = failure(error, showPage);
  }
  if (visit !== visits) return;
  fill(main, help && !barred && helpLink(help), page);
  if (document.activeElement === document.body && visit > 1) main.focus({ preventScroll: true });
  if (main.querySelector("[autofocus]")) part("[autofocus]", main).focus();
}

/** Someone who is typing keeps their page, unless their login has changed. */
async function update({ redraw = false } = {}) {
  try {
    const before = JSON.stringify(session);
    Object.assign(session, await get(apiUrl("session")));
    const sameLogin = before === JSON.stringify(session);
    overview = session.needs_login ? null : await get(apiUrl("overview"));
    showOverview(overview);
    const typing = sameLogin && main.querySelector(":is(input, textarea):focus, form.touched");
    const outdated = redraw || (drawnFrom !== basis() && !typing);
    await (outdated ? showPage() : refreshAll());
    if (!sameLogin && may("viewer")) resume();
    await showRunning();
  } catch (error) {
    showSilence(error);
  }
}

part("#skip").addEventListener("click", () => main.focus());
addEventListener("changed", () => update({ redraw: true }));
addEventListener("hashchange", () => {
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
  showPage();
});
for (;;) {
  if (!document.hidden || !visits) await update();
  await pause(REFRESH_MS);
}
