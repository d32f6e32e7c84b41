-- Money is whole cents, but for a day's `amount`, which is in units of 1e-10 dollars.

CREATE TABLE lines (
    period, customer, office, element, jurisdiction, rate_key, other_state,
    state, rate, quantity, amount, exact_quantity, unit, quantity_rounding, amount_rounding,
    cents, minutes, unpriced_minutes, queries,
    PRIMARY KEY (period, customer, office, element, jurisdiction, rate_key, other_state)
) WITHOUT ROWID;

-- Sums are kept up as lines change, so that no page adds up a million accounts.
CREATE TABLE customers (
    period, customer, cents, minutes, unpriced_minutes, queries,
    PRIMARY KEY (period, customer)
) WITHOUT ROWID;
-- An index by amount holds every column listed, so that a search reads nothing else.
CREATE INDEX customers_by_amount
    ON customers (period, cents DESC, customer, minutes, unpriced_minutes, queries);

CREATE TABLE months (period PRIMARY KEY, customers, cents, minutes, unpriced_minutes, queries);

CREATE TABLE days (
    day, customer, office, originating_ms, terminating_ms, calls, queries, amount,
    PRIMARY KEY (day, customer, office)
) WITHOUT ROWID;

-- An item is open until `resolved` passes its attempt. Either may be learned first.
CREATE TABLE items (origin UNIQUE, attempt DEFAULT 0, resolved DEFAULT 0, reason, since, item);
CREATE INDEX open_items ON items (reason, since) WHERE attempt >= resolved;

-- A statement's lines stay in Kafka, from offset `first` to `last`.
CREATE TABLE statements (
    customer, period, number, name, cents, lines, parts_missing,
    partition, first, last,
    PRIMARY KEY (customer, period)
) WITHOUT ROWID;
CREATE INDEX statements_by_amount
    ON statements (period, cents DESC, customer, number, name, lines, parts_missing);
