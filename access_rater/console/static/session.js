// Who is signed in, and what they may do. The server decides; this only hides what it would refuse.

const ROLES = ["viewer", "clerk", "manager"];

export const session = { user: null, role: null, via: null, needs_login: false, has_users: false };

export const may = (role) => ROLES.indexOf(session.role) >= ROLES.indexOf(role);

/** Has the page drawn again, since what it shows, or who looks at it, has changed. */
export const announceChange = () => dispatchEvent(new Event("changed"));
