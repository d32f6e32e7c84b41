// Parts of a page that keep themselves up to date.

import { get, messageOf } from "./api.js";
import { fill, h } from "./dom.js";
import { withManualLinks } from "./help.js";

/** @type {WeakMap<Element, (how?: { asked?: boolean }) => Promise<void>>} */
const refreshers = new WeakMap();

export const loading = () => h("p.empty.loading", "Loading…");

/**
 * @param {unknown} error
 * @param {() => unknown} [retry]
 */
export const failure = (error, retry) =>
  h(
    "div.empty",
    h("p.failed", { role: "alert" }, withManualLinks(messageOf(error))),
    retry && h("button.button", { onclick: retry }, "Try again"),
  );

/**
 * An element that shows `render(answer)`, and is drawn again only when the answer changes.
 * @template Answer
 * @param {() => Api.Url<Answer>} url
 * @param {(answer: Answer) => Child} render
 */
export function live(url, render) {
  const element = h("div.live", loading());
  /** @type {string | null} */
  let shown = null;
  let turns = 0;

  /** It is dimmed only while the reader waits for something that they `asked` for. */
  async function refresh({ asked = false } = {}) {
    const [turn, wanted] = [++turns, url()];
    if (asked) element.ariaBusy = "true";
    try {
      const answer = await get(wanted);
      const state = wanted + JSON.stringify(answer);
      if (turn !== turns || state === shown) return;
      shown = state;
      keepingFocus(element, () => fill(element, render(answer)));
    } catch (error) {
      if (turn !== turns || shown?.startsWith(wanted)) return;
      shown = null;
      keepingFocus(element, () =>
        fill(
          element,
          failure(error, () => refresh({ asked: true })),
        ),
      );
    } finally {
      if (turn === turns) element.ariaBusy = null;
    }
  }

  refreshers.set(element, refresh);
  refresh();
  return element;
}

/**
 * @param {Element} element
 * @param {{ asked?: boolean }} [how]
 */
export const refresh = (element, how) => refreshers.get(element)?.(how);

/** Passes over a part in which the reader has selected text. */
export function refreshAll() {
  const selection = getSelection();
  /** @param {Element} part */
  const inUse = (part) => selection?.isCollapsed === false && part.contains(selection.anchorNode);
  const parts = [...document.querySelectorAll("main .live:not(.settled)")];
  return Promise.all(parts.filter((part) => !inUse(part)).map((part) => refresh(part)));
}

/**
 * For what never changes, such as a statement, or is costly to ask for.
 * @template Answer
 * @param {Api.Url<Answer>} url
 * @param {(answer: Answer) => Child} render
 */
export function once(url, render) {
  const element = live(() => url, render);
  element.classList.add("settled");
  return element;
}

/**
 * @param {Element} element
 * @param {() => unknown} redraw
 */
export function keepingFocus(element, redraw) {
  const controls = () =>
    /** @type {HTMLElement[]} */ ([...element.querySelectorAll("a, button, summary")]);
  const place = controls().findIndex((control) => control.isSameNode(document.activeElement));
  redraw();
  controls()[place]?.focus({ preventScroll: true });
}
