// The heading of each check of the review.

/** @type {Record<string, string>} */
export const CHECKS = {
  configuration: "The company file may have a mistake",
  stale_prices: "Prices have changed",
  missing_days: "Days are missing",
  suspense: "Records are in suspense",
  skipped_month: "An earlier month is not closed",
  uncharged_lines: "Lines are not charged",
  doubtful_charges: "Charges may be wrong",
  unpriced_minutes: "Minutes have no tariff",
  missing_queries: "Toll-free calls have no queries",
  same_call: "Calls are recorded twice",
  over_cap: "Rates are above the federal caps",
  old_usage: "Usage is too old to collect",
  factors: "A PIU is far from the measured one",
  volume: "Traffic is unusual",
  access_stimulation: "An access stimulation test trips",
};
