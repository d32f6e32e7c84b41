// Dialogs. The browser keeps the focus inside one, closes it on Escape, and gives the focus back.

import { fill, h, part } from "./dom.js";
import { form } from "./forms.js";

/** @import { Form, Values } from "./forms.js" */

/**
 * @typedef {Omit<Form, "send"> & {
 *   intro?: string,
 *   send: (values: Values) => void | Promise<void> | Promise<Child>,
 *   onClose?: () => unknown,
 * }} DialogForm
 */

let dialogsMade = 0;

/**
 * It lives outside `main`, so it stays while the page under it is drawn again.
 * @param {Child} title
 * @param {() => unknown} [onClose]
 */
export function openDialog(title, onClose) {
  const heading = h("h2", { id: `dialog-${++dialogsMade}` }, title);
  const body = h("div.body", { tabindex: -1 });
  // Here "close" is what is done to a month, so this button is not called that.
  const dismiss = h(
    "button.dismiss",
    { "aria-label": "Dismiss", onclick: () => dialog.close() },
    "×",
  );
  /** @type {HTMLDialogElement} */
  const dialog = h(
    "dialog",
    { "aria-labelledby": heading.id },
    h("div.head", heading, dismiss),
    body,
  );
  dialog.addEventListener("close", () => {
    dialog.remove();
    if (document.activeElement === document.body) part("main").focus();
    onClose?.();
  });
  document.body.append(dialog);
  dialog.showModal();
  return {
    /**
     * The focus goes to the top, and never to a button that a stray Enter would press.
     * @param {...Child} content
     */
    show(...content) {
      fill(body, content).focus();
      body.scrollTop = 0;
    },
    /** @param {...Child} words */
    retitle: (...words) => fill(heading, words),
    close: () => dialog.close(),
    get open() {
      return dialog.open;
    },
  };
}

/**
 * A form in a dialog. What `send` gives takes its place; if it gives nothing, the dialog closes.
 * @param {Child} title
 * @param {DialogForm} form
 */
export function askFor(title, { intro, send, onClose, ...rest }) {
  const dialog = openDialog(title, onClose);
  const element = form({
    ...rest,
    async send(values) {
      const answer = await send(values);
      return answer ? dialog.show(answer) : dialog.close();
    },
  });
  dialog.show(intro && h("p.prose", intro), element);
  part("input, select, textarea, button", element).focus();
}

addEventListener("hashchange", () => {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
});
