// Tables, with paging and search. On a narrow screen a row is stacked, with its `amount` on top.

import { apiUrl, fill, h, part } from "./dom.js";
import { dollars, grouped } from "./format.js";
import { live, refresh } from "./live.js";

/**
 * @template Row
 * @typedef {{ title: string, cell: (row: Row) => Child, kind: string }} Column
 */

/** @typedef {{ element: Element, narrow: (changes: { search: string }) => void }} Searchable */

/** @typedef {<Row>(title: string, cell: (row: Row) => Child) => Column<Row>} ColumnMaker */

/**
 * Makes a column of the dollars in the field that is named.
 * @typedef {<Name extends string>(title: string, name: Name) =>
 *   Column<Record<Name, string | null>>} MoneyColumnMaker
 */

const TYPING_PAUSE_MS = 250;
const ROWS = 25;
const ROW_LINK = "td:first-child a, button.link";

/** @type {ColumnMaker} */
export const column = (title, cell) => ({ title, cell, kind: "" });
/** @type {ColumnMaker} */
export const prose = (title, cell) => ({ title, cell, kind: ".wraps" });
/** @type {ColumnMaker} */
export const figure = (title, cell) => ({ title, cell, kind: ".figure" });
/** @type {MoneyColumnMaker} */
export const money = (title, name) => figure(title, (row) => row[name] && dollars(row[name]));
/** @type {MoneyColumnMaker} */
export const amount = (title, name) => ({
  title,
  cell: (row) => dollars(row[name]),
  kind: ".figure.amount",
});
/** @type {ColumnMaker} */
export const controls = (title, cell) => ({
  title,
  cell: (row) => h("span.tools", cell(row)),
  kind: ".figure.controls",
});

/**
 * A click anywhere on a row follows the row's link.
 * @template Row
 * @param {(Column<NoInfer<Row>> | false)[]} columns
 * @param {Row[]} rows
 * @param {Row} [total]
 */
export function table(columns, rows, total) {
  const shown = columns.filter((each) => each !== false);
  const head = shown.map((c) => h(`th${c.kind}`, { scope: "col" }, c.title));
  /** @param {Row} row */
  const cells = (row) => shown.map((c) => h(`td${c.kind}`, { "data-label": c.title }, c.cell(row)));
  const body = rows.map((row) => h("tr", { onclick: followRow }, cells(row)));
  const foot = total && h("tfoot", h("tr", cells(total)));
  return h("div.scrolls", h("table", h("thead", h("tr", head)), h("tbody", body), foot));
}

/** @param {Event & { currentTarget: HTMLElement }} event */
function followRow({ target, currentTarget: row }) {
  const isOnControl = target instanceof Element && target.closest("a, button");
  if (isOnControl || !getSelection()?.isCollapsed) return;
  const link = row.querySelector(ROW_LINK);
  if (link instanceof HTMLElement) link.click();
}

/**
 * @param {{ offset: number, limit: number, count: number, more: boolean }} page
 * @param {(offset: number) => void} turnTo
 */
function pager({ offset, limit, count, more }, turnTo) {
  if (!offset && !more) return null;
  /** @type {(label: string, to: number, possible: boolean) => Child} */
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

/**
 * A route's rows, a page at a time. `narrow` changes its parameters and goes to the first page.
 * @template {Api.PagedRoute} Route
 * @param {Route} route
 * @param {Api.Query<Route>} parameters
 * @param {(rows: Api.Answer<Route>["rows"], page: Api.Answer<Route>) => Child} render
 * @param {Child} empty
 */
export function paged(route, parameters, render, empty = "Nothing here yet.") {
  const asked = { limit: ROWS, offset: 0, ...parameters };
  /** @param {Partial<Api.Query<Route>> | { offset: number }} changes */
  function narrow(changes) {
    Object.assign(asked, { offset: 0 }, changes);
    refresh(element, { asked: true });
  }
  /** @param {number} offset */
  async function turnTo(offset) {
    narrow({ offset });
    if (element.getBoundingClientRect().top < 0) element.parentElement?.scrollIntoView();
  }
  const element = live(
    () => apiUrl(route, asked),
    (page) => [
      page.rows.length
        ? render(page.rows, page)
        : h(
            "p.empty",
            "search" in asked && asked.search ? "Nothing matches. Try fewer letters." : empty,
          ),
      pager({ ...asked, count: page.rows.length, more: page.more }, turnTo),
    ],
  );
  return { element, narrow };
}

/**
 * For a route that is too costly to ask again and again.
 * @type {typeof paged}
 */
export function pagedOnce(...given) {
  const list = paged(...given);
  list.element.classList.add("settled");
  return list;
}

/**
 * A table of rows that are all in hand, a page at a time.
 * @template Row
 * @param {(Column<NoInfer<Row>> | false)[]} columns
 * @param {Row[]} all
 */
export function longTable(columns, all, offset = 0, element = h("div")) {
  const rows = all.slice(offset, offset + ROWS);
  const page = { offset, limit: ROWS, count: rows.length, more: offset + ROWS < all.length };
  /** @param {number} to */
  function turnTo(to) {
    longTable(columns, all, to, element);
    part(to > offset ? ".pager button + button" : ".pager button", element).focus();
  }
  return fill(element, table(columns, rows), pager(page, turnTo));
}

/**
 * @param {Searchable} list
 * @param {string} label
 */
export function searchBox(list, label) {
  let timer = 0;
  function oninput() {
    clearTimeout(timer);
    timer = setTimeout(() => list.narrow({ search: box.value.trim() }), TYPING_PAUSE_MS);
  }
  const attributes = { type: "search", placeholder: label, "aria-label": label, maxlength: 256 };
  const box = h("input", { ...attributes, oninput });
  return box;
}
