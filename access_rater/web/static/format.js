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
