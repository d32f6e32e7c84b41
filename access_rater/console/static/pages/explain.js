// Rates one call from a form, or any event from its JSON. Nothing is recorded.

import { get, messageOf } from "../api.js";
import { apiUrl, fill, h } from "../dom.js";
import { choice, field } from "../forms.js";
import { withManualLinks } from "../help.js";
import { card, explanation, heading } from "../parts.js";

/** @param {Api.Overview} overview */
export async function explainPage({ today }) {
  const { offices, customers } = await get(apiUrl("choices"));
  const result = h("div", { "aria-live": "polite" });
  const json = h("textarea", { rows: 9, spellcheck: "false", "aria-label": "An event as JSON" });
  let asked = 0;

  async function rate() {
    const turn = ++asked;
    const shown = await get(apiUrl("explain"), { method: "POST", body: json.value }).then(
      explanation,
      (error) => h("section.card", h("p.empty.failed", withManualLinks(messageOf(error)))),
    );
    if (turn === asked) fill(result, shown);
  }

  function rateForm() {
    if (!form.checkValidity())
      return fill(result, h("section.card", h("p.empty", "Mend the marked field.")));
    json.value = JSON.stringify(callOf(Object.fromEntries(new FormData(form))), null, 1);
    return rate();
  }

  const form = h(
    "form.fields.touched",
    choice("Office", { name: "office" }, offices),
    choice("Customer", { name: "customer" }, customers),
    choice("Direction", { name: "direction" }, ["originating", "terminating"]),
    choice("Trunk", { name: "routing" }, ["tandem", "direct"]),
    field("Calling number", { name: "calling_number", value: "404-555-0100" }),
    field("Called number", { name: "called_number", value: "212-555-0142" }),
    field("Start (UTC)", {
      name: "start",
      type: "datetime-local",
      value: `${today}T15:00`,
      required: true,
    }),
    field("Seconds", {
      name: "seconds",
      value: "185",
      pattern: "\\d{1,9}(\\.\\d{1,3})?",
      required: true,
    }),
  );
  form.addEventListener("input", rateForm);
  form.addEventListener("submit", (event) => event.preventDefault());
  json.addEventListener("input", rate);
  rateForm();
  return [
    heading(
      h(
        "h1",
        "Rate a call",
        h("span.aside", "Under this worker's configuration. Nothing is billed."),
      ),
    ),
    h(
      "div.split",
      h(
        "div",
        card("The call", null, form),
        card("Or paste any event", null, h("div.fields", json)),
      ),
      result,
    ),
  ];
}

/** @param {Record<string, FormDataEntryValue>} form */
function callOf({ start, seconds, ...fields }) {
  const [whole, fraction = ""] = String(seconds).split(".");
  const duration_ms = Number(whole + fraction.padEnd(3, "0"));
  return { type: "cdr", id: "example", ...fields, start_at: `${start}:00Z`, duration_ms };
}
