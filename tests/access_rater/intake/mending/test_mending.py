"""After a source is mended, each row is billed once and its old suspense item is closed."""

import asyncio
import json
import time
from contextlib import closing

import pytest
from msgspec.structs import replace

from access_rater.corrections.recycling import replacements, selected_items
from access_rater.history.selection import Selection
from access_rater.history.suspense import read_causes
from access_rater.intake.mending.earlier_settings import read_settings_history
from access_rater.intake.mending.recycling import recycle
from access_rater.intake.mending.resending import Resending, items_of
from access_rater.sources import read_files, source_named
from rating.outcomes import Rated
from tests.support import billing
from tests.support.company import COMPANY, config_of
from tests.support.simulation import Simulation
from topics.client.suspense import open_items
from topics.formats.headers import headers_of

CALLS = """Ref,When,Secs,Way,To,From,Carrier,Trunk
1,2025-09-10 10:00:01,60,originating,2125550100,4045550100,0901,
2,2025-09-10 11:00:02,120,I,4045550101,2125550101,0901,
3,2025-09-10 12:00:03,180,originating,8005550102,4045550102,,TG-7
"""
COLUMNS = 'start_at = "When", duration_s = "Secs", direction = "Way", called_number = "To", '
COLUMNS += 'cic = "Carrier"'
VALUES = 'values.direction = { I = "terminating" }\n'
MACON = "[offices.MAC]" + COMPANY.partition("[offices.ATL]")[2].partition("[offices")[0]
TRUNK, OWN_ID = ', trunk_group = "Trunk"', ', id = "Ref"'


def company(columns="", settings="", office="ATL", others="", file_format="csv"):
    return config_of(
        f'{COMPANY}{MACON}[sources.sw]\nformat = "{file_format}"\n'
        f"columns = {{ {COLUMNS}{columns} }}\n"
        f'defaults = {{ office = "{office}", routing = "direct" }}\n{settings}\n{others}'
    )


class Books(Simulation):
    def use(self, config):
        self.config = config
        self.configs.use(config)
        self.run(config)

    def append(self, topic, partition, key, value, headers=()):
        super().append(topic, partition, key, value)
        log = self.logs[topic, partition]
        log[-1] = log[-1]._replace(timestamp=int(time.time() * 1000), headers=headers)

    async def send(self, records):
        for record in records:
            self.append(record.type or "cdr", 0, None, record.body, headers_of(record))

    def publish_as_released(self, path):
        """It named no source, and gave no channel."""
        for batch in read_files([path], "", source_named(self.config, "sw")):
            asyncio.run(self.send(replace(r, origin=replace(r.origin, source=None)) for r in batch))
        self.drain()

    def publish_file(self, path):
        async def publish():
            source = source_named(self.config, "sw")
            earlier = (await read_settings_history(self, self.config, "sw")).earlier
            items = await items_of(self, source)
            with closing(Resending(self, self.config, source, earlier, items)) as resending:
                for batch in read_files([path], "", source):
                    await self.send(await resending.sift(batch))
                await resending.close_items(self.run())
                return " ".join(resending.matcher.notices())

        said = asyncio.run(publish())
        self.drain()
        return said

    def recycle(self, *reasons, **selection):
        _, said = asyncio.run(recycle(self.run(), Selection(**selection), reasons, self.send))
        self.drain()
        return " ".join(said)

    def open(self):
        async def listed():
            return sorted([(i.origin.line, i.reason) async for _, i in open_items(self)])

        counts = self.counts()
        items = asyncio.run(listed())
        assert len(items) == sum(n for key, n in counts.items() if key.startswith("suspended"))
        return items

    def billed(self, field="duration_ms"):
        standing = {}
        for record in self.values(self.topics.rated, Rated):
            standing[record.key] = record if record.entry == "charge" else None
        return sorted(getattr(r, field) or 0 for r in standing.values() if r)


ALL = [60_000, 120_000, 180_000]


@pytest.fixture
def books(tmp_path):
    with Books(tmp_path) as books:
        yield books


@pytest.fixture
def calls(tmp_path):
    (path := tmp_path / "calls.csv").write_text(CALLS)
    return path


@pytest.mark.parametrize("own_id", ["", OWN_ID], ids=["digest", "own id"])
@pytest.mark.parametrize("first", ["publish_file", "publish_as_released"])
@pytest.mark.parametrize("steps", ["r", "p", "rp", "pr", "pp"])
def test_recycling_or_publishing_again_bills_each_call_once(books, calls, own_id, first, steps):
    books.use(company(own_id))
    getattr(books, first)(calls)
    assert books.open() == [(3, "malformed"), (4, "unknown_customer")]
    books.use(company(own_id + TRUNK, VALUES))
    for step in steps:
        books.recycle() if step == "r" else books.publish_file(calls)
        assert (books.billed(), books.open()) == (ALL, [])


@pytest.mark.parametrize("first", ["publish_file", "publish_as_released"])
def test_a_row_that_its_reader_refused_is_read_again(books, calls, first):
    calls.write_text(CALLS.replace(",I,", ",terminating,").replace("0901,\n3", "0901,,extra\n3"))
    books.use(company(TRUNK))
    getattr(books, first)(calls)
    assert books.open() == [(3, "malformed")]
    books.use(company(TRUNK, "varying_width = true"))
    books.recycle()
    assert (books.billed(), books.open()) == (ALL, [])


def test_a_billed_row_keeps_its_digest_id_when_a_column_is_added(books, calls):
    books.use(company(TRUNK, VALUES))
    books.publish_file(calls)
    books.use(company(TRUNK + ', calling_number = "From"', VALUES))
    assert "3 records were billed under an earlier [sources.sw]" in books.publish_file(calls)
    assert (books.billed(), {reason for _, reason in books.open()}) == (ALL, {"conflict"})
    books.correct(replacements(books, selected_items(books, Selection(), (), None)))
    books.publish_file(calls)
    assert (books.billed(), books.open()) == (ALL, [])
    assert "call-detail" in map(str, (r.decided_by for r in books.values("rated-usage", Rated)))


def test_rows_that_shared_an_id_are_each_billed_once_it_tells_them_apart(books, calls):
    calls.write_text(CALLS.replace("\n2,", "\n1,").replace("\n3,", "\n1,"))
    books.use(company(OWN_ID + TRUNK, VALUES))
    books.publish_file(calls)
    assert books.open() == [(3, "conflict"), (4, "conflict")]
    books.use(company(', id = ["Ref", "When"]' + TRUNK, VALUES))
    books.publish_file(calls)
    assert (books.billed(), books.open()) == (ALL, [])


def test_calls_billed_under_another_office_are_not_sent_until_they_are_voided(books, calls):
    books.use(company(TRUNK, VALUES, office="MAC"))
    books.publish_file(calls)
    books.use(company(TRUNK, VALUES))
    assert "void --file calls.csv --office MAC --note" in books.publish_file(calls)
    assert books.billed("office") == ["MAC"] * 3
    billing.void(books, file="calls.csv", office="mac")
    books.publish_file(calls)
    assert books.billed("office") == ["ATL"] * 3


def test_a_file_that_has_moved_is_asked_for_and_known_under_its_new_name(books, calls):
    books.use(company())
    books.publish_file(calls)
    moved = calls.rename(calls.with_name("done.csv"))
    books.use(company(TRUNK, VALUES))
    assert "send the file again with `access-rater publish --source sw FILE`" in books.recycle()
    books.publish_file(moved)
    assert (books.billed(), books.open()) == (ALL, [])


def test_the_next_days_file_of_the_same_name_and_ids_closes_nothing(books, calls):
    books.use(company(OWN_ID))
    books.publish_file(calls)
    calls.write_text(CALLS.replace("2025-09", "2025-10"))
    books.use(company(OWN_ID + TRUNK, VALUES))
    books.publish_file(calls)
    assert "2 items could not be read again" in books.recycle()
    assert books.open() == [(3, "malformed"), (4, "unknown_customer")]


def test_a_half_mended_source_leaves_one_item_for_each_row_that_still_fails(books, calls):
    books.use(company())
    books.publish_file(calls)
    books.publish_file(calls)
    books.use(company(settings=VALUES))
    books.recycle("malformed")
    assert books.billed() == ALL[:2]
    books.recycle()
    assert books.open() == [(4, "unknown_customer")]
    books.publish_file(calls)
    assert books.open() == [(4, "unknown_customer")]


def test_a_row_that_a_new_rule_skips_or_no_longer_holds_leaves_suspense(books, calls):
    books.use(company(settings=VALUES + 'rules = [{ match = { Way = "I" }, hold = true }]'))
    books.publish_file(calls)
    books.recycle()
    assert books.open() == [(3, "held"), (4, "unknown_customer")]
    books.use(company(settings=VALUES + 'rules = [{ match = { Trunk = "TG*" }, access = false }]'))
    books.recycle()
    assert (books.billed(), books.open()) == (ALL[:2], [])


def test_a_call_and_the_query_made_from_it_are_both_mended(books, calls):
    queries = VALUES + 'queries = "toll-free"'
    books.use(company(settings=queries))
    books.publish_file(calls)
    assert books.open() == [(4, "unknown_customer")] * 2
    books.use(company(TRUNK, queries))
    books.recycle()
    assert (books.billed(), books.open()) == ([0, *ALL], [])


def test_rows_on_one_line_of_json_are_told_apart(books, calls):
    names, *rows = (line.split(",") for line in CALLS.splitlines())
    calls.write_text(json.dumps([dict(zip(names, row, strict=True)) for row in rows]))
    books.use(company(file_format="json"))
    books.publish_file(calls)
    books.use(company(settings=VALUES, file_format="json"))
    books.recycle()
    assert (books.billed(), books.open()) == (ALL[:2], [(1, "unknown_customer")])


def test_a_released_item_that_two_sources_could_explain_is_left_for_publish(books, calls):
    twin = f'[sources.twin]\nformat = "csv"\ncolumns = {{ {COLUMNS} }}\n'
    twin += 'defaults = { office = "MAC", routing = "direct" }\nvarying_width = true\n'
    calls.write_text(CALLS.partition("2,2025")[0] + CALLS.splitlines()[1] + ",extra\n")
    books.use(company(others=twin))
    books.publish_as_released(calls)
    books.use(company(settings="varying_width = true", others=twin))
    assert "suits no one source" in books.recycle()
    assert (books.billed("office"), books.open()) == (["ATL"], [(3, "malformed")])


def test_each_unknown_code_is_a_cause_of_its_own(books, calls):
    calls.write_text(CALLS.replace(",originating,", ",O,"))
    books.use(company())
    books.publish_file(calls)
    items = (item async for _, item in open_items(books))
    causes = asyncio.run(read_causes(items, books.config.measurement))
    assert [(cause.count, cause.text[-3:]) for cause in causes] == [(2, "'O'"), (1, "'I'")]
