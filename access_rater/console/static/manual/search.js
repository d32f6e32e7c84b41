// The search box. The server finds and ranks the sections, and this lists them as one types.

import { fill, h, part } from "../dom.js";

/**
 * @typedef {object} Result
 * @property {string} address PAGE or PAGE#heading
 * @property {string} page The page's title.
 * @property {string} heading
 * @property {string[]} excerpt Plain text and matches by turns.
 */

const MANUAL = new URL("../../manual/", import.meta.url);
const TYPING_MS = 120;

/**
 * Returns null if the server does not answer.
 * @param {string} words
 * @returns {Promise<Result[] | null>}
 */
async function find(words) {
  try {
    const answer = await fetch(new URL(`search.json?${new URLSearchParams({ words })}`, MANUAL));
    return answer.ok ? await answer.json() : null;
  } catch {
    return null;
  }
}

/** @param {Result} result */
const item = ({ address, page, heading, excerpt }) =>
  h(
    "li",
    h(
      "a",
      { href: new URL(address, MANUAL).href },
      h("strong", heading),
      page !== heading && h("span.aside", page),
      h(
        "span.excerpt",
        excerpt.map((piece, n) => (n % 2 === 1 ? h("mark", piece) : piece)),
      ),
    ),
  );

/** @param {Result[] | null} results */
function summary(results) {
  if (results === null) return "The search did not answer. Check that the console is running.";
  if (results.length === 0) return "No section has all of these words.";
  return results.length === 1 ? "1 section" : `The ${results.length} closest sections`;
}

/** @param {HTMLElement} search */
export function startSearch(search) {
  const box = /** @type {HTMLInputElement} */ (part("input", search));
  const panel = part(".results", search);
  let timer = 0;

  async function show() {
    clearTimeout(timer);
    const words = box.value;
    if (!words.trim()) return close();
    const results = await find(words);
    if (words !== box.value || !search.contains(document.activeElement)) return; // moved on
    panel.hidden = false;
    panel.scrollTop = 0;
    fill(part("p", panel), summary(results));
    fill(part("ol", panel), results?.map(item));
  }

  function close() {
    panel.hidden = true;
    fill(part("ol", panel));
  }

  /** @param {number} step */
  function moveFocus(step) {
    const stops = [box, ...panel.querySelectorAll("a")];
    const place = stops.findIndex((stop) => stop.matches(":focus"));
    stops.at((place + step) % stops.length)?.focus();
  }

  box.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(show, TYPING_MS);
  });
  box.addEventListener("focus", () => panel.hidden && show());
  box.addEventListener("keydown", async (event) => {
    if (event.key !== "Enter") return;
    await show();
    panel.querySelector("a")?.click();
  });
  search.addEventListener("keydown", (event) => {
    if (event.key === "ArrowDown" || event.key === "ArrowUp") {
      event.preventDefault();
      moveFocus(event.key === "ArrowDown" ? 1 : -1);
    } else if (event.key === "Escape") {
      box.value = "";
      box.focus();
      close();
    }
  });
  for (const type of ["click", "focusin"]) {
    document.addEventListener(type, ({ target }) => {
      if (target instanceof Node && !search.contains(target)) close();
    });
  }
  // A result on this same page loads nothing, so the list is put away by hand.
  panel.addEventListener("click", ({ target }) => {
    if (target instanceof Element && target.closest("a")) setTimeout(close);
  });
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target === box || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    box.focus();
    box.select();
  });
}
