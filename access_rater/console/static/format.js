// Money arrives as decimal text and is only ever regrouped, never made a number.

export const grouped = (figure) =>
  String(figure).replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));

export const counted = (count, one, many = `${one}s`) =>
  `${grouped(count)} ${count === 1 ? one : many}`;

export function dollars(amount) {
  if (amount == null) return "–";
  return amount.startsWith("-") ? `−$${grouped(amount.slice(1))}` : `$${grouped(amount)}`;
}

export function quantity({ quantity, unit }) {
  if (unit === "query") return counted(quantity, "query", "queries");
  if (unit === "dollar") return dollars(String(quantity));
  if (unit === "day") return counted(quantity, "month");
  return `${grouped(quantity)} ${unit === "ms" ? "min" : unit}`;
}

const inWords = (day, parts) =>
  new Date(`${day}T00:00:00Z`).toLocaleDateString("en-US", { ...parts, timeZone: "UTC" });

export const monthName = (period) => inWords(`${period}-01`, { month: "long", year: "numeric" });
export const dayName = (day) => inWords(day, { weekday: "short", month: "short", day: "numeric" });
export const dateName = (day) => inWords(day, { dateStyle: "medium" });

export function age(since) {
  const seconds = (Date.now() - new Date(since)) / 1000;
  const unit = [
    ["d", 86400],
    ["h", 3600],
    ["min", 60],
  ].find(([, size]) => seconds >= size);
  return unit ? `${Math.floor(seconds / unit[1])} ${unit[0]}` : "under a minute";
}

export const moment = (at) =>
  new Date(at).toLocaleString("en-US", {
    ...{ year: "numeric", month: "short", day: "numeric" },
    ...{ hour: "numeric", minute: "2-digit", second: "2-digit", timeZoneName: "short" },
  });

export function size(bytes) {
  const power = Math.min(3, Math.floor(Math.log10(bytes || 1) / 3));
  const figure = (bytes / 1000 ** power).toLocaleString("en-US", { maximumFractionDigits: 1 });
  return `${figure} ${["bytes", "kB", "MB", "GB"][power]}`;
}

export const isZero = (amount) => !/[1-9]/.test(amount ?? "");

/** `unknown_customer` is "Unknown customer". */
export const spelledOut = (name) =>
  name.replace(/[_-]/g, " ").replace(/^./, (c) => c.toUpperCase());

export const dotted = (...facts) => facts.filter(Boolean).join(" · ");

export function monthAfter(period) {
  const [year, month] = period.split("-").map(Number);
  return new Date(Date.UTC(year, month)).toISOString().slice(0, 7);
}

export const lastDay = (period) =>
  new Date(new Date(monthAfter(period)) - 1).toISOString().slice(0, 10);

/** An uploaded file is known to the clerk by its name, and not by where the worker keeps it. */
export const byName = (text) => text.replace(/\S*\/uploads\/[0-9a-f]{16}\//g, "");
