// The review and suspense give their remedies as commands. These say the same with no shell.

const REASONS = {
  held: "These wait for a person to decide. Recycle them to bill them, or write them off.",
  conflict:
    "Each has the id of an earlier record, but differs from it. Replace bills this copy instead of the first. Write off keeps the first.",
};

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

const REMEDIES = {
  uncharged_lines:
    "Give the tariff a rate for these lines, or correct them in your sheet of subscribers and send it in again.",
  same_call:
    "Void one copy of each call, and let only one source record this traffic. To void a whole file, use Void under Mend.",
  old_usage: "If the dates are wrong, mend the switch's clock. Void what you will not collect.",
};

const withoutCommands = (remedy) =>
  remedy
    .replace("`recycle --write-off` this one", "write this one off")
    .replace("`recycle --write-off`", "write off")
    .replace(". `recycle`", ". Recycling")
    .replace(/`rates` (prints|shows)/, "The Rates page shows")
    .replaceAll("`", "");

export const remedyFor = (reason, remedy) =>
  Object.hasOwn(REASONS, reason) ? REASONS[reason] : withoutCommands(remedy);

export function remedyOf({ check, remedy, command }) {
  if (check === "suspense") return remedyFor(command.match(/--reason[= ](\w+)/)?.[1], remedy);
  return REMEDIES[check] ?? withoutCommands(remedy);
}
