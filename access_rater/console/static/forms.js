// Forms and their fields. No form is ever submitted by the browser: its policy forbids that.

import { messageOf } from "./api.js";
import { fill, h } from "./dom.js";
import { withManualLinks } from "./help.js";

/** @import { Attributes } from "./dom.js" */

/** @typedef {string | [value: string, words: string]} Option */

/**
 * What is filled in, by name. A ticked box is `true`, which forms only ever pass on to the API.
 * @typedef {Record<string, string | undefined>} Values
 */

/**
 * @typedef {object} Form
 * @property {Child} fields
 * @property {string} label The words on its button.
 * @property {(values: Values) => unknown} send
 * @property {boolean} [grave] What it does cannot be undone.
 */

let fieldsMade = 0;

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} [hint]
 */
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

/**
 * @param {string} label
 * @param {Attributes<HTMLInputElement>} attributes
 * @param {string} [hint]
 */
export const field = (label, attributes, hint) =>
  labelled(label, h("input", { maxlength: 256, autocomplete: "off", ...attributes }), hint);

/**
 * @param {string} label
 * @param {Attributes<HTMLInputElement>} attributes
 * @param {string} [hint]
 */
export const dateField = (label, attributes, hint) =>
  field(label, { type: "date", max: "2999-12-31", ...attributes }, hint);

/**
 * A date field outside a form. It tells of each valid day, and gives null once it is emptied.
 * @param {string} label
 * @param {string} value
 * @param {(day: string | null) => void} onPick
 */
export const dayPicker = (label, value, onPick) =>
  dateField(label, {
    value,
    onchange: ({ currentTarget: input }) => input.validity.valid && onPick(input.value || null),
  });

/**
 * @param {string} label
 * @param {{ name: string, value?: string | null, required?: boolean }} attributes
 * @param {Option[]} options
 * @param {string} [hint]
 */
export function choice(label, { value: chosen, ...attributes }, options, hint) {
  /** @param {Option} given */
  const option = (given) => {
    const [value, words = value] = [given].flat();
    return h("option", { value, selected: value === chosen }, words);
  };
  return labelled(label, h("select", attributes, options.map(option)), hint);
}

/** @param {HTMLInputElement} picker */
export function chosenFile({ files }) {
  if (!files?.length) throw new Error("Choose a file.");
  return files[0];
}

/**
 * Gives a field the form's whole width.
 * @param {HTMLElement} element
 */
export function wide(element) {
  element.classList.add("wide");
  return element;
}

/**
 * @param {string} label
 * @param {string} [name]
 */
export const tick = (label, name, required = true) =>
  h("label.tick.wide", h("input", { type: "checkbox", name, required }), label);

/**
 * @param {boolean} required
 * @param {string | null} value
 */
export function noteField(required = false, value = null) {
  const label = required ? "Why" : "Note (optional)";
  return wide(
    field(label, { name: "note", required, value }, "Kept in the audit trail, with your name."),
  );
}

/**
 * @param {HTMLFormElement} element
 * @returns {Values}
 */
function valuesOf(element) {
  /** @param {HTMLInputElement} control */
  const entered = ({ type, checked, value }) =>
    type === "checkbox" ? checked : type === "password" ? value : value.trim();
  const controls = /** @type {HTMLInputElement[]} */ ([...element.elements]);
  const named = controls.filter((control) => control.name);
  return Object.fromEntries(named.map((c) => [c.name, entered(c)]).filter(([, value]) => value));
}

/**
 * `send` runs once at a time. If it fails, the form says why, and keeps what was typed.
 * @param {Form} form
 */
export function form({ fields, label, send, grave = false }) {
  const problem = h("p.problem.wide", { role: "alert" });
  const button = h(grave ? "button.button.grave" : "button.button.primary", label);
  /** @param {SubmitEvent} event */
  async function onsubmit(event) {
    event.preventDefault();
    if (button.ariaDisabled) return;
    button.ariaDisabled = "true";
    fill(problem);
    try {
      await send(valuesOf(element));
    } catch (error) {
      fill(problem, withManualLinks(messageOf(error)));
    }
    button.ariaDisabled = null;
  }
  /** @type {HTMLFormElement} */
  const element = h(
    "form.fields",
    { onsubmit, oninput: () => element.classList.add("touched") },
    fields,
    problem,
    h("div.submit", button),
  );
  return element;
}

/**
 * @param {string} label
 * @param {() => unknown} onclick
 */
export const button = (label, onclick, kind = "") =>
  h(`button.button${kind && `.${kind}`}`, { type: "button", onclick }, label);
