// Every page, by its name in the address. One with no `role` is open to all who may look.

import { HELP } from "../help.js";
import { accountsPage } from "./accounts.js";
import { callsPage } from "./calls.js";
import { explainPage } from "./explain.js";
import { linesPage } from "./lines.js";
import { monthEndPage } from "./month-end.js";
import { ratesPage } from "./rates.js";
import { revenuePage } from "./revenue.js";
import { signInPage } from "./sign-in.js";
import { statementsPage } from "./statements.js";
import { suspensePage } from "./suspense.js";
import { trailPage } from "./trail.js";

/** @import { Address } from "../parts.js" */
/** @import { Role } from "../session.js" */

/**
 * @typedef {object} Page
 * @property {string} [group] Its part of the menu. A page with none is not in the menu.
 * @property {string} title
 * @property {Role} [role]
 * @property {string} [help] Its section of the manual.
 * @property {(overview: Api.Overview, address: Address) => Child | Promise<Child>} draw
 */

/** @type {Record<string, Page>} */
export const PAGES = {
  close: { group: "Billing", title: "Month’s end", role: "viewer", draw: monthEndPage },
  month: { group: "Billing", title: "Revenue", help: HELP.revenue, draw: revenuePage },
  suspense: { group: "Billing", title: "Suspense", help: HELP.suspense, draw: suspensePage },
  statements: { group: "Billing", title: "Statements", help: HELP.bills, draw: statementsPage },
  accounts: {
    group: "Billing",
    title: "Accounts",
    role: "viewer",
    help: HELP.accounts,
    draw: accountsPage,
  },
  calls: {
    group: "Look up",
    title: "Find a call",
    role: "viewer",
    help: HELP.calls,
    draw: callsPage,
  },
  explain: { group: "Look up", title: "Rate a call", help: HELP.explain, draw: explainPage },
  rates: { group: "Look up", title: "Rates", help: HELP.rates, draw: ratesPage },
  lines: {
    group: "Look up",
    title: "Lines in service",
    role: "viewer",
    help: HELP.lines,
    draw: linesPage,
  },
  trail: {
    group: "Look up",
    title: "Audit trail",
    role: "viewer",
    help: HELP.trail,
    draw: trailPage,
  },
  "sign-in": { title: "Sign in", draw: signInPage },
};
