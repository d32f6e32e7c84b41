"""A format is declared in one place."""

import pytest

from access_rater.sources.opening import Refused
from access_rater.sources.reader import Reader
from access_rater.sources.readers import READERS
from access_rater.sources.settings.rules import RecordLayout
from rating.errors import ConfigError
from tests.support.switches import records_in, source_of

ACME = Reader(
    name="acme",
    description="Acme's records",
    recognises=lambda file: file.head.startswith(b"ACME"),
    read=lambda file, source: file.lines(),
    layout=RecordLayout(["trunk"]),
)


@pytest.fixture
def with_acme(monkeypatch):
    monkeypatch.setitem(READERS, ACME.name, ACME)


@pytest.mark.usefixtures("with_acme")
def test_a_listed_reader_reads_its_files_and_is_named_when_another_is_given_them():
    assert [record.body for record in records_in("ACME 1\n", source_of("acme"))] == [b"ACME 1"]
    with pytest.raises(Refused, match="is not Acme's records, which source s reads"):
        records_in("other\n", source_of("acme"))
    with pytest.raises(Refused, match=r"looks like Acme's records: .* format = \"acme\""):
        records_in("ACME 1\n")


@pytest.mark.usefixtures("with_acme")
@pytest.mark.parametrize(
    "setting",
    ["columns = { id = 1 }", "wait_seconds = 5", 'rules = [{ match.line = "1", access = false }]'],
)
def test_a_source_takes_only_the_settings_and_cells_that_its_reader_declares(setting):
    assert source_of("acme", 'rules = [{ match.trunk = "1", access = false }]').rules
    with pytest.raises(ConfigError, match="unknown key"):
        source_of("acme", setting)
