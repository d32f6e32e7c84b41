// Links to the manual, which the worker serves to anyone.

import { h } from "./dom.js";

/** The section of the manual for each page, and for each step of a month's end. */
export const HELP = {
  contents: "/manual/",
  files: "/manual/month-end#the-console",
  review: "/manual/month-end#the-review",
  mend: "/manual/month-end#correcting-a-month",
  close: "/manual/month-end#closing",
  bills: "/manual/bills",
  accounts: "/manual/accounts",
  revenue: "/manual/month-end#the-console",
  suspense: "/manual/month-end#suspense",
  calls: "/manual/questions",
  explain: "/manual/readings",
  rates: "/manual/tariffs",
  lines: "/manual/subscribers",
  trail: "/manual/security#the-audit-trail",
};

const CITATION = /`access-rater manual ([\w-]+(?:\/[\w-]+)*(?:#[\w-]+)?)`/;

/**
 * The link opens a tab of its own, so that a half-filled form is not lost. Its address is relative,
 * as all the console's are.
 * @param {Child} words
 * @param {string} path
 * @param {"a" | "a.help" | "a.cited"} selector
 */
export const manualLink = (words, path = HELP.contents, selector = "a") =>
  h(selector, { href: `.${path}`, target: "_blank" }, words);

/** @param {string} path */
export const helpLink = (path) => manualLink("Help", path, "a.help");

/**
 * A message from the server, in which each `access-rater manual PAGE#heading` is made a link.
 * @param {string} message
 */
export const withManualLinks = (message) =>
  message.split(CITATION).map((piece, n) => {
    const isCited = n % 2 === 1; // `split` puts each captured section between the texts around it
    if (!isCited) return piece;
    return manualLink(`access-rater manual ${piece}`, HELP.contents + piece, "a.cited");
  });
