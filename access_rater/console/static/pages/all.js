// Every page, by its name in the address. One with no `role` is open to all who may look.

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
 * @property {(overview: Api.Overview, address: Address) => Child | Promise<Child>} draw
 */

/** @type {Record<string, Page>} */
export const PAGES = {
  close: { group: "Billing", title: "Month’s end", role: "viewer", draw: monthEndPage },
  month: { group: "Billing", title: "Revenue", draw: revenuePage },
  suspense: { group: "Billing", title: "Suspense", draw: suspensePage },
  statements: { group: "Billing", title: "Statements", draw: statementsPage },
  accounts: { group: "Billing", title: "Accounts", role: "viewer", draw: accountsPage },
  calls: { group: "Look up", title: "Find a call", role: "viewer", draw: callsPage },
  explain: { group: "Look up", title: "Rate a call", draw: explainPage },
  rates: { group: "Look up", title: "Rates", draw: ratesPage },
  lines: { group: "Look up", title: "Lines in service", role: "viewer", draw: linesPage },
  trail: { group: "Look up", title: "Audit trail", role: "viewer", draw: trailPage },
  "sign-in": { title: "Sign in", draw: signInPage },
};
