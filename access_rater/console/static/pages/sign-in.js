// Stands in for any page that needs a login, and leads on to that page.

import { post } from "../api.js";
import { h, pageUrl } from "../dom.js";
import { field, form } from "../forms.js";
import { manualLink } from "../help.js";
import { announceChange, session } from "../session.js";

export function signInPage() {
  const token = h(
    "p.hint",
    h("a", { href: "./?token" }, "Use the console's token"),
    ", and only look.",
  );
  const manual = h("p.hint", manualLink("Manual"));
  return h("section.card.gate", h("h1", "Sign in"), body(), session.needs_login && token, manual);
}

function body() {
  if (session.user) {
    const onward = h("a", { href: `./${pageUrl("close")}` }, "Go to the month's end");
    return h("p.prose", `You are signed in as ${session.user}. `, onward);
  }
  if (!session.has_users) {
    return h(
      "div.prose",
      "Nobody has a login yet. Whoever runs access-rater can make the first one:",
      h("pre", "access-rater users add NAME --role manager"),
    );
  }
  const name = { name: "name", autocomplete: "username", autocapitalize: "none", autofocus: true };
  const password = { name: "password", type: "password", autocomplete: "current-password" };
  return form({
    fields: [
      field("Name", { ...name, required: true }),
      field(
        "Password",
        { ...password, maxlength: null, required: true },
        "If you have lost it, whoever runs access-rater can give you a new one.",
      ),
    ],
    label: "Sign in",
    async send(values) {
      await post("sign-in", values);
      const wanted = location.hash === pageUrl("sign-in") ? "" : location.hash;
      history.replaceState(null, "", new URL(`./${wanted}`, location.href));
      announceChange();
    },
  });
}
