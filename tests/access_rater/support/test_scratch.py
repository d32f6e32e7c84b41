import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from access_rater.support.scratch import open_scratch_database, scratch_folder


def test_a_database_keeps_no_journal_and_goes_with_its_folder(tmp_path):
    with (
        scratch_folder("work-", inside=tmp_path) as folder,
        closing(open_scratch_database(folder / "calls", cache_kib=64)) as database,
    ):
        database.execute("CREATE TABLE calls (call)")
        database.executemany("INSERT INTO calls VALUES (?)", [[bytes(1000)]] * 1000)
        (file,) = tmp_path.glob("work-*/*")
        assert file.stat().st_size > 900_000  # all but the cache
    assert not list(tmp_path.iterdir())


def test_a_full_database_raises_the_error_that_the_front_ends_report():
    with closing(open_scratch_database()) as database:
        database.executescript("PRAGMA max_page_count = 4; CREATE TABLE calls (call)")
        with pytest.raises(sqlite3.OperationalError) as raised:
            database.execute("INSERT INTO calls VALUES (?)", [bytes(100_000)])
    assert raised.value.sqlite_errorcode == sqlite3.SQLITE_FULL


def test_another_thread_may_use_a_database_that_allows_it():
    with closing(open_scratch_database(any_thread=True)) as database, ThreadPoolExecutor() as pool:
        assert pool.submit(database.execute, "SELECT 1").result().fetchall() == [(1,)]
