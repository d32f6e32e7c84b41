// Money arrives as decimal text and is only ever regrouped, never made a number.

/** @param {string | number} figure */
export const grouped = (figure) =>
  String(figure).replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));

/**
 * @param {string | number} count
 * @param {string} one
 */
export const counted = (count, one, many = `${one}s`) =>
  `${grouped(count)} ${count === 1 ? one : many}`;

/** @param {string | null} amount */
export function dollars(amount) {
  if (amount == null) return "–";
  return amount.startsWith("-") ? `−$${grouped(amount.slice(1))}` : `$${grouped(amount)}`;
}

/** @param {Api.TotalLine | Api.StatementLine} line */
export function quantity({ quantity, unit }) {
  if (unit === "query") return counted(quantity, "query", "queries");
  if (unit === "dollar") return dollars(String(quantity));
  if (unit === "day") return counted(quantity, "month");
  return `${grouped(quantity)} ${unit === "ms" ? "min" : unit}`;
}

/**
 * @param {string} day
 * @param {Intl.DateTimeFormatOptions} parts
 */
const inWords = (day, parts) =>
  new Date(`${day}T00:00:00Z`).toLocaleDateString("en-US", { ...parts, timeZone: "UTC" });

/** @param {string} period */
export const monthName = (period) => inWords(`${period}-01`, { month: "long", year: "numeric" });
/** @param {string} day */
export const dayName = (day) => inWords(day, { weekday: "short", month: "short", day: "numeric" });
/** @param {string} day */
export const dateName = (day) => inWords(day, { dateStyle: "medium" });

/** @param {string} since */
export function age(since) {
  const seconds = (Date.now() - Date.parse(since)) / 1000;
  const unit = [
    { name: "d", size: 86400 },
    { name: "h", size: 3600 },
    { name: "min", size: 60 },
  ].find(({ size }) => seconds >= size);
  return unit ? `${Math.floor(seconds / unit.size)} ${unit.name}` : "under a minute";
}

/** @param {string} at */
export const moment = (at) =>
  new Date(at).toLocaleString("en-US", {
    ...{ year: "numeric", month: "short", day: "numeric" },
    ...{ hour: "numeric", minute: "2-digit", second: "2-digit", timeZoneName: "short" },
  });

/** @param {number} bytes */
export function size(bytes) {
  const power = Math.min(3, Math.floor(Math.log10(bytes || 1) / 3));
  const figure = (bytes / 1000 ** power).toLocaleString("en-US", { maximumFractionDigits: 1 });
  return `${figure} ${["bytes", "kB", "MB", "GB"][power]}`;
}

/** @param {string | null} amount */
export const isZero = (amount) => !/[1-9]/.test(amount ?? "");

/**
 * `unknown_customer` is "Unknown customer".
 * @param {string} name
 */
export const spelledOut = (name) =>
  name.replace(/[_-]/g, " ").replace(/^./, (c) => c.toUpperCase());

/** @param {...(string | number | false | null | undefined)} facts */
export const dotted = (...facts) => facts.filter(Boolean).join(" · ");

/** @param {string} period */
export function monthAfter(period) {
  const [year, month] = period.split("-").map(Number);
  return new Date(Date.UTC(year, month)).toISOString().slice(0, 7);
}

/** @param {string} period */
export const lastDay = (period) =>
  new Date(Date.parse(monthAfter(period)) - 1).toISOString().slice(0, 10);

/**
 * An uploaded file is known to the clerk by its name, and not by where the worker keeps it.
 * @param {string} text
 */
export const byName = (text) => text.replace(/\S*\/uploads\/[0-9a-f]{16}\//g, "");
