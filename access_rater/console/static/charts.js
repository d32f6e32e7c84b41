// Bars by day. Figures become floats here for their geometry only; every label is the API's text.

import { fill, h } from "./dom.js";
import { dayName, dollars, grouped } from "./format.js";

/** @typedef {Exclude<keyof Api.DayFigures, "day">} Figure */

const [WIDTH, HEIGHT, LEFT, TOP, BOTTOM] = [560, 170, 46, 10, 20];

/** @param {Api.DayFigures[]} days */
export function minutesChart(days) {
  /** @type {Figure[]} */
  const series = ["terminating_minutes", "originating_minutes"];
  const legend = () => [h("span.key.s0", "Terminating"), h("span.key.s1", "Originating")];
  /** @param {Api.DayFigures} day */
  const detail = (day) =>
    `${grouped(day[series[0]])} terminating, ${grouped(day[series[1]])} originating`;
  return chart("Minutes by day", days, series, "", legend, detail);
}

/** @param {Api.DayFigures[]} days */
export function revenueChart(days) {
  /** @param {Api.DayFigures} day */
  const detail = (day) =>
    `${dollars(day.amount)}, ${grouped(day.calls)} calls, ${grouped(day.queries)} queries`;
  return chart(
    "Revenue by day",
    days,
    ["amount"],
    "$",
    () => "Usage, before monthly rounding",
    detail,
  );
}

/**
 * @param {string} title
 * @param {Api.DayFigures[]} days
 * @param {Figure[]} series
 * @param {string} sign
 * @param {() => Child} legend
 * @param {(day: Api.DayFigures) => string} detail
 */
function chart(title, days, series, sign, legend, detail) {
  const sizes = days.map((day) => series.map((name) => Math.max(0, Number(day[name]))));
  const step = roundStep(Math.max(...sizes.map((parts) => parts.reduce((a, b) => a + b))) / 4);
  /** @param {number} size */
  const y = (size) => HEIGHT - BOTTOM - (size / (4 * step)) * (HEIGHT - BOTTOM - TOP);
  const slot = (WIDTH - LEFT) / days.length;
  const caption = h("span.caption", legend());

  const grid = [0, 1, 2, 3, 4].map((n) => {
    const [at, label] = [y(n * step), (n * step).toLocaleString("en-US", { notation: "compact" })];
    return [
      h("line", { x1: LEFT, x2: WIDTH, y1: at, y2: at }),
      h("text.tick", { x: LEFT - 8, y: at + 4 }, sign + label),
    ];
  });
  const bars = days.map((day, n) => {
    const [x, words] = [LEFT + n * slot, `${dayName(day.day)}: ${detail(day)}`];
    let below = 0;
    const stack = sizes[n].map((size, s) => {
      const [bottom, top] = [y(below), y(below + size)];
      below += size;
      return h(`rect.s${s}`, {
        x: x + slot * 0.15,
        width: slot * 0.7,
        y: top,
        height: bottom - top,
      });
    });
    return h(
      "g.day",
      { role: "img", "aria-label": words, onpointerenter: () => fill(caption, words) },
      h("rect.slot", { x, width: slot, y: 0, height: HEIGHT - BOTTOM }),
      stack,
      n % 7 === 0 && h("text", { x: x + slot / 2, y: HEIGHT - 4 }, n + 1),
    );
  });
  const frame = {
    viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
    onpointerleave: () => fill(caption, legend()),
  };
  return h(
    "section.card.chart",
    h("div.head", h("h2", title), caption),
    h("svg", frame, grid, bars),
  );
}

/**
 * The least round distance between grid lines that is at least `size`.
 * @param {number} size
 */
function roundStep(size) {
  if (!size) return 1;
  const power = 10 ** Math.floor(Math.log10(size));
  return ([1, 1.5, 2, 2.5, 3, 4, 5, 6, 8].find((n) => n * power >= size) ?? 10) * power;
}
