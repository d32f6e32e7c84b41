// Tables, with paging and search. On a narrow screen a row is stacked, with its `amount` on top.

import { apiUrl, fill, h } from "./dom.js";
import { dollars, grouped } from "./format.js";
import { live, refresh } from "./live.js";

const TYPING_PAUSE_MS = 250;
const ROWS = 25;
const ROW_LINK = "td:first-child a, button.link";

export const column = (title, cell) => ({ title, cell, kind: "" });
export const prose = (title, cell) => ({ title, cell, kind: ".wraps" });
export const figure = (title, cell) => ({ title, cell, kind: ".figure" });
export const money = (title, name) => figure(title, (row) => row[name] && dollars(row[name]));
export const amount = (title, name) => ({
  title,
  cell: (row) => dollars(row[name]),
  kind: ".figure.amount",
});
export const controls = (title, cell) => ({
  title,
  cell: (row) => h("span.tools", cell(row)),
  kind: ".figure.controls",
});

/** A click anywhere on a row follows the row's link. */
export function table(columns, rows, total) {
  const shown = columns.filter(Boolean);
  const head = shown.map((c) => h(`th${c.kind}`, { scope: "col" }, c.title));
  const cells = (row) => shown.map((c) => h(`td${c.kind}`, { "data-label": c.title }, c.cell(row)));
  const body = rows.map((row) => h("tr", { onclick: followRow }, cells(row)));
  const foot = total && h("tfoot", h("tr", cells(total)));
  return h("div.scrolls", h("table", h("thead", h("tr", head)), h("tbody", body), foot));
}

function followRow(event) {
  if (event.target.closest("a, button") || !getSelection().isCollapsed) return;
  event.currentTarget.querySelector(ROW_LINK)?.click();
}

function pager({ offset, limit, count, more }, turnTo) {
  if (!offset && !more) return null;
  const turn = (label, to, possible) =>
    h(
      "button.button",
      { "aria-disabled": !possible, onclick: () => possible && turnTo(to) },
      label,
    );
  return h(
    "div.pager",
    h("span", count ? `${grouped(offset + 1)}–${grouped(offset + count)}` : ""),
    turn("Previous", Math.max(0, offset - limit), offset > 0),
    turn("Next", offset + limit, more),
  );
}

/** A route's rows, a page at a time. `narrow` changes its parameters and goes to the first page. */
export function paged(route, parameters, render, empty = "Nothing here yet.") {
  const asked = { limit: ROWS, offset: 0, ...parameters };
  function narrow(changes) {
    Object.assign(asked, { offset: 0 }, changes);
    refresh(element, { asked: true });
  }
  async function turnTo(offset) {
    narrow({ offset });
    if (element.getBoundingClientRect().top < 0) element.parentElement.scrollIntoView();
  }
  const element = live(
    () => apiUrl(route, asked),
    (page) => [
      page.rows.length
        ? render(page.rows, page)
        : h("p.empty", asked.search ? "Nothing matches. Try fewer letters." : empty),
      pager({ ...asked, count: page.rows.length, more: page.more }, turnTo),
    ],
  );
  return { element, narrow };
}

/** For a route that is too costly to ask again and again. */
export function pagedOnce(...given) {
  const list = paged(...given);
  list.element.classList.add("settled");
  return list;
}

/** A table of rows that are all in hand, a page at a time. */
export function longTable(columns, all, offset = 0, element = h("div")) {
  const rows = all.slice(offset, offset + ROWS);
  const page = { offset, limit: ROWS, count: rows.length, more: offset + ROWS < all.length };
  function turnTo(to) {
    longTable(columns, all, to, element);
    element.querySelectorAll(".pager button")[to > offset ? 1 : 0].focus();
  }
  return fill(element, table(columns, rows), pager(page, turnTo));
}

export function searchBox(list, label) {
  let timer;
  function oninput({ target }) {
    clearTimeout(timer);
    timer = setTimeout(() => list.narrow({ search: target.value.trim() }), TYPING_PAUSE_MS);
  }
  const attributes = { type: "search", placeholder: label, "aria-label": label, maxlength: 256 };
  return h("input", { ...attributes, oninput });
}
