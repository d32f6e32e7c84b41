// Who is signed in, and what they may do. The server decides; this only hides what it would refuse.

/** @typedef {NonNullable<Api.Session["role"]>} Role */

/** @type {(Role | null)[]} */
const ROLES = ["viewer", "clerk", "manager"];

/** @type {Api.Session} */
export const session = { user: null, role: null, via: null, needs_login: false, has_users: false };

/** @param {Role} role */
export const may = (role) => ROLES.indexOf(session.role) >= ROLES.indexOf(role);

/** Has the page drawn again, since what it shows, or who looks at it, has changed. */
export const announceChange = () => dispatchEvent(new Event("changed"));
