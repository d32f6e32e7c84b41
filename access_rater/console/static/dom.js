// Builds elements. Text only ever becomes a text node, so nothing a user wrote can be markup.

const SVG_TAGS = new Set(["svg", "g", "rect", "line", "text"]);

/** `h("td.figure", {title}, ...children)`. Children that are null or false are left out. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value);
  }
  return fill(element, children);
}

export function fill(element, ...children) {
  element.replaceChildren(
    ...children.flat(Infinity).filter((c) => c != null && c !== false && c !== ""),
  );
  return element;
}

/** `?a=1&b=2`, without the parameters that have no value. */
export function queryOf(parameters = {}) {
  const given = Object.entries(parameters).filter(([, value]) => value != null);
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

export const pageUrl = (page, parameters) => `#/${page}${queryOf(parameters)}`;
export const apiUrl = (route, parameters) => `api/${route}${queryOf(parameters)}`;

export const pause = (ms) => new Promise((wake) => setTimeout(wake, ms));
