"""Loads statements into SQLite, each once. Run it as often as you like; stop it at any point.

python invoicing.py BROKER DATABASE [PREFIX]
"""

import asyncio
import json
import sqlite3
import sys
from contextlib import closing
from decimal import Decimal

from aiokafka import AIOKafkaConsumer

SCHEMA = """
CREATE TABLE IF NOT EXISTS parts (
    number, part, parts, customer, period, due_date, cents, PRIMARY KEY (number, part));
CREATE TABLE IF NOT EXISTS lines (
    number, period, office, element, jurisdiction, rate, quantity, cents, kind);
CREATE TABLE IF NOT EXISTS positions (partition PRIMARY KEY, next_offset);
CREATE VIEW IF NOT EXISTS invoices AS
    SELECT number, customer, period, due_date, sum(cents) AS cents
    FROM parts GROUP BY number HAVING count(*) = max(parts);
"""
PART_FIELDS = ("number", "part", "parts", "customer", "period", "due_date")
LINE_FIELDS = ("period", "office", "element", "jurisdiction", "rate", "quantity")


def cents(amount):
    return None if amount is None else int(Decimal(amount) * 100)


def store(database, statement):
    """The primary key turns away a record that is read again."""
    part = [*(statement[name] for name in PART_FIELDS), cents(statement["total"])]
    if database.execute("INSERT OR IGNORE INTO parts VALUES (?,?,?,?,?,?,?)", part).rowcount:
        for line in statement["lines"]:
            row = [part[0], *(line[name] for name in LINE_FIELDS), cents(line["amount"])]
            database.execute("INSERT INTO lines VALUES (?,?,?,?,?,?,?,?,?)", [*row, line["kind"]])


async def load(database, broker, topic):
    positions = dict(database.execute("SELECT * FROM positions"))
    # Without read_committed, the statements of a transaction that was aborted would be read too.
    settings = {"isolation_level": "read_committed", "auto_offset_reset": "earliest"}
    async with AIOKafkaConsumer(topic, bootstrap_servers=broker, **settings) as consumer:
        ends = await consumer.end_offsets(list(consumer.assignment()))
        for partition, end in ends.items():
            consumer.seek(partition, positions.get(partition.partition, 0))
            while await consumer.position(partition) < end:
                fetched = await consumer.getmany(partition, timeout_ms=200)
                position = partition.partition, await consumer.position(partition)
                with database:  # One transaction: the statements, and how far they go.
                    for record in fetched.get(partition, ()):
                        store(database, json.loads(record.value))
                    database.execute("REPLACE INTO positions VALUES (?,?)", position)


def main(broker, path, prefix="access."):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(SCHEMA)
        asyncio.run(load(database, broker, f"{prefix}statements"))
        count, total = database.execute("SELECT count(*), sum(cents) FROM invoices").fetchone()
        print(f"{count} invoices, {Decimal(total or 0).scaleb(-2)} in all")


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    main(*sys.argv[1:])
