// Builds elements. Text only ever becomes a text node, so nothing a user wrote can be markup.

/** @typedef {string | number | boolean | null | undefined} Value */

/**
 * The element that a selector such as "td.figure" makes.
 * @template {string} Selector
 * @typedef {Selector extends `${infer Tag}.${string}` ? ElementOf<Tag>
 *   : Selector extends keyof HTMLElementTagNameMap ? HTMLElementTagNameMap[Selector]
 *   : SVGElement} ElementOf
 */

/**
 * Attributes, and listeners such as `onclick`.
 * @template Target
 * @typedef {{
 *   [Name in keyof HTMLElementEventMap as `on${Name}`]?:
 *     (event: HTMLElementEventMap[Name] & { currentTarget: Target }) => unknown
 * } & Record<string, Value | ((event: never) => unknown)>} Attributes
 */

const SVG_TAGS = new Set(["svg", "g", "rect", "line", "text"]);

/**
 * `h("td.figure", {title}, ...children)`. Children that are null or false are left out.
 * @template {string} Selector
 * @param {Selector} selector
 * @param {Attributes<ElementOf<Selector>> | Child} [first]
 * @param {...Child} children
 */
export function h(selector, first, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  if (isChild(first)) children.unshift(first);
  else for (const [name, value] of Object.entries(first)) setAttribute(element, name, value);
  return /** @type {ElementOf<Selector>} */ (fill(element, children));
}

/**
 * @param {unknown} given
 * @returns {given is Child}
 */
const isChild = (given) => given?.constructor !== Object;

/**
 * @param {Element} element
 * @param {string} name
 * @param {unknown} value
 */
function setAttribute(element, name, value) {
  if (name.startsWith("on")) {
    element.addEventListener(name.slice(2), /** @type {EventListener} */ (value));
  } else if (value != null && value !== false) {
    element.setAttribute(name, String(value));
  }
}

/**
 * @template {Element} Filled
 * @param {Filled} element
 * @param {...Child} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...nodesOf(children));
  return element;
}

/**
 * @param {Child} child
 * @returns {(Node | string)[]}
 */
function nodesOf(child) {
  if (Array.isArray(child)) return child.flatMap(nodesOf);
  if (child == null || child === false || child === "") return [];
  return [child instanceof Node ? child : String(child)];
}

/**
 * The first element that matches. It is an error if there is none.
 * @param {string} selector
 * @param {ParentNode} within
 */
export function part(selector, within = document) {
  const element = within.querySelector(selector);
  if (element instanceof HTMLElement) return element;
  throw new Error(`The page has no ${selector}.`);
}

/**
 * `?a=1&b=2`, without the parameters that have no value.
 * @param {object} parameters
 */
export function queryOf(parameters = {}) {
  const given = Object.entries(parameters).filter(([, value]) => value != null);
  const query = new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
  return given.length ? `?${query}` : "";
}

/**
 * @param {string} page
 * @param {Record<string, Value>} [parameters]
 */
export const pageUrl = (page, parameters) => `#/${page}${queryOf(parameters)}`;

/**
 * @template {Api.Route} Route
 * @param {Route} route
 * @param {Api.Query<Route>} [parameters]
 * @returns {Api.Url<Api.Answer<Route>>}
 */
export const apiUrl = (route, parameters) => `api/${route}${queryOf(parameters)}`;

/** @param {number} ms */
export const pause = (ms) => new Promise((wake) => setTimeout(wake, ms));
