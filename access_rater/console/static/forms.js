// Forms and their fields. No form is ever submitted by the browser: its policy forbids that.

import { fill, h } from "./dom.js";

let fieldsMade = 0;

export function labelled(label, control, hint) {
  control.id = `field-${++fieldsMade}`;
  if (hint) control.setAttribute("aria-describedby", `${control.id}-hint`);
  return h(
    "div.field",
    h("label", { for: control.id }, label),
    control,
    hint && h("span.note", { id: `${control.id}-hint` }, hint),
  );
}

export const field = (label, attributes, hint) =>
  labelled(label, h("input", { maxlength: 256, autocomplete: "off", ...attributes }), hint);

export const dateField = (label, attributes, hint) =>
  field(label, { type: "date", max: "2999-12-31", ...attributes }, hint);

/** An option is a value, or a value and its words. */
export function choice(label, { value: chosen, ...attributes }, options, hint) {
  const option = (given) => {
    const [value, words = value] = [given].flat();
    return h("option", { value, selected: value === chosen }, words);
  };
  return labelled(label, h("select", attributes, options.map(option)), hint);
}

/** Gives a field the form's whole width. */
export function wide(element) {
  element.classList.add("wide");
  return element;
}

export const tick = (label, name, required = true) =>
  h("label.tick.wide", h("input", { type: "checkbox", name, required }), label);

export function noteField(required = false) {
  const label = required ? "Why" : "Note (optional)";
  return wide(field(label, { name: "note", required }, "Kept in the audit trail, with your name."));
}

/** What is filled in, by name. A ticked box is `true`. */
function valuesOf(element) {
  const valueOf = ({ type, checked, value }) =>
    type === "checkbox" ? checked : type === "password" ? value : value.trim();
  const named = [...element.elements].filter((control) => control.name);
  return Object.fromEntries(named.map((c) => [c.name, valueOf(c)]).filter(([, value]) => value));
}

/** `send` runs once at a time. If it fails, the form says why, and keeps what was typed. */
export function form({ fields, label, send, grave = false }) {
  const problem = h("p.problem.wide", { role: "alert" });
  const button = h(grave ? "button.button.grave" : "button.button.primary", label);
  async function onsubmit(event) {
    event.preventDefault();
    if (button.ariaDisabled) return;
    button.ariaDisabled = true;
    fill(problem);
    try {
      await send(valuesOf(element));
    } catch (error) {
      fill(problem, error.message);
    }
    button.ariaDisabled = null;
  }
  const element = h(
    "form.fields",
    { onsubmit, oninput: () => element.classList.add("touched") },
    fields,
    problem,
    h("div.submit", button),
  );
  return element;
}

export const button = (label, onclick, kind = "") =>
  h(`button.button${kind && `.${kind}`}`, { type: "button", onclick }, label);
