// Dialogs. The browser keeps the focus inside one, closes it on Escape, and gives the focus back.

import { fill, h } from "./dom.js";
import { form } from "./forms.js";

let dialogsMade = 0;

/** It lives outside `main`, so it stays while the page under it is drawn again. */
export function openDialog(title, onClose) {
  const heading = h("h2", { id: `dialog-${++dialogsMade}` }, title);
  const body = h("div.body", { tabindex: -1 });
  // Here "close" is what is done to a month, so this button is not called that.
  const dismiss = h(
    "button.dismiss",
    { "aria-label": "Dismiss", onclick: () => dialog.close() },
    "×",
  );
  const dialog = h(
    "dialog",
    { "aria-labelledby": heading.id },
    h("div.head", heading, dismiss),
    body,
  );
  dialog.addEventListener("close", () => {
    dialog.remove();
    if (document.activeElement === document.body) document.querySelector("main").focus();
    onClose?.();
  });
  document.body.append(dialog);
  dialog.showModal();
  return {
    /** The focus goes to the top, and never to a button that a stray Enter would press. */
    show(...content) {
      fill(body, content).focus();
      body.scrollTop = 0;
    },
    retitle: (...words) => fill(heading, words),
    close: () => dialog.close(),
    get open() {
      return dialog.open;
    },
  };
}

/** A form in a dialog. What `send` gives takes its place; if it gives nothing, the dialog closes. */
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
  element.elements[0].focus();
}

addEventListener("hashchange", () => {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
});
