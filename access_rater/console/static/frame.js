// What surrounds every page: the menu, the user, the workers' state and the banners.

import { messageOf, post } from "./api.js";
import { askFor } from "./dialogs.js";
import { fill, h, pageUrl, part } from "./dom.js";
import { counted, grouped } from "./format.js";
import { field } from "./forms.js";
import { manualLink, withManualLinks } from "./help.js";
import { PAGES } from "./pages/all.js";
import { announceChange, may, session } from "./session.js";

const badge = h("span.badge", { hidden: true });
const menu = part("#menu");

// A banner is read aloud whenever it is filled, so each is filled only when its words change.
const shown = { notice: "", refusal: "" };

menu.addEventListener("click", () => {
  menu.ariaExpanded = String(menu.ariaExpanded !== "true");
});

/** @param {string} current */
export function showNavigation(current) {
  const links = Object.entries(PAGES)
    .filter(([, { group, role }]) => group && !session.needs_login && (!role || may(role)))
    .map(([name, { title, group }], n, all) => [
      group !== all[n - 1]?.[1].group && h("span.group", group),
      h(
        "a",
        { href: pageUrl(name), "aria-current": name === current && "page" },
        title,
        name === "suspense" && [" ", badge],
      ),
    ]);
  fill(part("nav"), links, manualLink("Manual"));
  fill(part("#user"), user());
  menu.ariaExpanded = "false";
  document.body.classList.toggle("outside", session.needs_login);
}

function user() {
  if (!session.user) {
    return [h("span.who", "You can only look."), h("a", { href: pageUrl("sign-in") }, "Sign in")];
  }
  return [
    h("span.who", h("strong", session.user), " ", session.role),
    session.via === "password" && [
      h("button", { onclick: changePassword }, "Change password"),
      h("button", { onclick: signOut }, "Sign out"),
    ],
  ];
}

function signOut() {
  post("sign-out", {}).then((ended) => {
    Object.assign(session, ended);
    location.hash = pageUrl("sign-in");
    announceChange();
  }, showSilence);
}

function changePassword() {
  /** @type {(label: string, name: string, autocomplete: string, hint?: string) => HTMLElement} */
  const secret = (label, name, autocomplete, hint) =>
    field(label, { name, type: "password", autocomplete, required: true }, hint);
  askFor("Change your password", {
    fields: [
      secret("Current password", "password", "current-password"),
      secret("New password", "new_password", "new-password", "At least 10 characters."),
    ],
    label: "Change the password",
    async send(values) {
      await post("password", values);
      return h("p.outcome.good", "Your password is changed, and your other logins have ended.");
    },
  });
}

/**
 * With no overview, the reader may not look.
 * @param {Api.Overview | null} overview
 */
export function showOverview(overview) {
  showRefusal(overview?.refusal);
  if (!overview) return showState("", "");
  const { company, config, outcomes, behind, loaded_percent, problem } = overview;
  fill(part("#company"), company);
  fill(part("#config"), `access-rater · configuration ${config}`);
  fill(badge, grouped(outcomes.suspended)).hidden = !outcomes.suspended;
  if (problem) {
    return showState("down", "Out of date", `These figures may be out of date: ${problem}`);
  }
  if (loaded_percent < 100) {
    return showState(
      "busy",
      "Loading",
      `Loading: ${loaded_percent}%. These figures are incomplete.`,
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

/** @param {unknown} error */
export const showSilence = (error) => showState("down", "No answer", messageOf(error));

/**
 * @param {"" | "busy" | "down"} kind
 * @param {string} text
 */
function showState(kind, text, notice = "") {
  fill(part("#lag"), text).className = `lag ${kind}`;
  if (shown.notice === notice) return;
  shown.notice = notice;
  fill(part("#notice"), withManualLinks(notice)).hidden = !notice;
}

/** @param {string | null} [why] */
function showRefusal(why) {
  const banner = part("#refusal");
  banner.hidden = !why;
  if (!why || shown.refusal === why) return;
  shown.refusal = why;
  fill(
    banner,
    h("strong", "The company file was changed, and the change was refused. "),
    "Calls are still rated with the last good file. Mend this, and save the file again:",
    h("pre", withManualLinks(why)),
  );
}
