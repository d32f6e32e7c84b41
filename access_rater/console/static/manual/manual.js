// The manual's menu and its list of a page's headings. The server has rendered the page itself.

import { part } from "../dom.js";
import { startSearch } from "./search.js";

const HAS_ROOM_FOR_OUTLINE = "(min-width: 1200px)"; // as in manual.css
const READING_LINE = 120; // pixels from the window's top, just under the search bar

function startMenu() {
  const menu = part("#menu");
  menu.addEventListener("click", () => {
    menu.ariaExpanded = String(menu.ariaExpanded !== "true");
  });
  const current = document.querySelector("header [aria-current]");
  const sidebar = part("header");
  if (current && current.getBoundingClientRect().bottom > innerHeight) {
    sidebar.scrollTop = sidebar.scrollHeight;
  }
}

/**
 * Opens the list where there is room beside the page, and marks the section that is being read.
 * @param {HTMLDetailsElement} outline
 */
function startOutline(outline) {
  const room = matchMedia(HAS_ROOM_FOR_OUTLINE);
  const fit = () => outline.toggleAttribute("open", room.matches);
  room.addEventListener("change", fit);
  fit();

  const links = [...outline.querySelectorAll("a")];
  const mark = () => {
    const current = links.findLast((link) => {
      const heading = document.getElementById(decodeURIComponent(link.hash.slice(1)));
      return heading && heading.getBoundingClientRect().top < READING_LINE;
    });
    for (const link of links) link.ariaCurrent = link === current ? "location" : null;
    if (current && room.matches) outline.scrollTop = current.offsetTop - outline.clientHeight / 2;
  };
  addEventListener("scroll", mark, { passive: true });
  mark();
}

startMenu();
startSearch(part(".search"));
const outline = document.querySelector("details");
if (outline) startOutline(outline);
