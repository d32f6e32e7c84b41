// Tables, with paging and search. A column is {title, cell, figure}.

import { apiUrl, h } from "./dom.js";
import { grouped } from "./format.js";
import { live, refresh } from "./live.js";

const TYPING_PAUSE_MS = 150;

export const column = (title, cell) => ({ title, cell });
export const figure = (title, cell) => ({ title, cell, figure: true });

/** A click anywhere on a row follows the row's first link or button. */
export function table(columns, rows) {
  const kind = (tag, column) => (column.figure ? `${tag}.figure` : tag);
  const head = columns.map((c) => h(kind("th", c), { scope: "col" }, c.title));
  const body = rows.map((row) => {
    const cells = columns.map((c) => h(kind("td", c), c.cell(row)));
    return h("tr", { onclick: followRow }, cells);
  });
  return h("div.scrolls", h("table", h("thead", h("tr", head)), h("tbody", body)));
}

function followRow(event) {
  if (event.target.closest("a, button") || !getSelection().isCollapsed) return;
  event.currentTarget.querySelector("a, button")?.click();
}

export function pager({ offset, limit, count, more }, turnTo) {
  if (!offset && !more) return null;
  const turn = (label, to, possible) =>
    h("button.button", { disabled: !possible, onclick: () => turnTo(to) }, label);
  return h(
    "div.pager",
    h("span", count ? `${grouped(offset + 1)}–${grouped(offset + count)}` : ""),
    turn("Previous", Math.max(0, offset - limit), offset > 0),
    turn("Next", offset + limit, more),
  );
}

/** A route's rows, a page at a time. `narrow` changes its parameters and goes to the first page. */
export function paged(route, parameters, render, empty = "Nothing here yet.") {
  const asked = { limit: 25, offset: 0, ...parameters };
  function narrow(changes) {
    Object.assign(asked, { offset: 0 }, changes);
    refresh(element);
  }
  const element = live(
    () => apiUrl(route, asked),
    ({ rows, more }) => [
      rows.length ? render(rows) : h("p.empty", asked.search ? "Nothing matches." : empty),
      pager({ ...asked, count: rows.length, more }, (offset) => narrow({ offset })),
    ],
  );
  return { element, narrow };
}

export function searchBox(list) {
  let timer;
  function oninput({ target }) {
    clearTimeout(timer);
    timer = setTimeout(() => list.narrow({ search: target.value.trim() }), TYPING_PAUSE_MS);
  }
  const label = "Find a carrier or account";
  return h("input", {
    type: "search",
    placeholder: label,
    "aria-label": label,
    maxlength: 256,
    oninput,
  });
}
