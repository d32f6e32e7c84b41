// Parts of a page that keep themselves up to date.

import { fill, h } from "./dom.js";

const refreshers = new WeakMap();

export async function get(url, options) {
  // A page that was opened with the token in its address may not pass that address on.
  const response = await fetch(new URL(url, location.origin + location.pathname), options);
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

/** An element that shows `render(answer)`, and is drawn again only when the answer changes. */
export function live(url, render) {
  const element = h("div.live", h("p.empty", "Loading…"));
  let shown = null;
  let asked = 0;

  async function refresh() {
    const [turn, wanted] = [++asked, url()];
    try {
      const answer = await get(wanted);
      const state = wanted + JSON.stringify(answer);
      if (turn !== asked || state === shown) return;
      shown = state;
      keepingFocus(element, () => fill(element, render(answer)));
    } catch (error) {
      if (turn !== asked || shown?.startsWith(wanted)) return;
      shown = null;
      fill(element, h("p.empty.failed", error.message));
    }
  }

  refreshers.set(element, refresh);
  refresh();
  return element;
}

export const refresh = (element) => refreshers.get(element)();

/** Passes over a part in which the reader has selected text. */
export function refreshAll() {
  const selection = getSelection();
  const inUse = (part) => !selection.isCollapsed && part.contains(selection.anchorNode);
  const parts = [...document.querySelectorAll("main .live:not(.settled)")];
  return Promise.all(parts.filter((part) => !inUse(part)).map(refresh));
}

/** For what never changes, such as a statement. */
export function once(url, render) {
  const element = live(() => url, render);
  element.classList.add("settled");
  return element;
}

function keepingFocus(element, redraw) {
  const controls = () => [...element.querySelectorAll("a, button")];
  const place = controls().indexOf(document.activeElement);
  redraw();
  controls()[place]?.focus({ preventScroll: true });
}
