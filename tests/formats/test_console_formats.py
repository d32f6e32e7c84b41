"""Users, logins and the audit trail in format 1 open whole. The samples must never be changed."""

import json
from pathlib import Path

import jsonschema
import pytest

from access_rater.users.directory import Directory
from access_rater.users.hashing import is_password
from access_rater.users.trail import read_trail
from rating.errors import OperatingError
from tests.support.reading import read_now
from topics.formats.results import encode
from topics.formats.schemas import schemas
from topics.formats.trail import trail_entry_of

SAMPLES = Path(__file__).parent / "console-v1"
ENTRIES = (SAMPLES / "audit-trail.jsonl").read_bytes().splitlines()


def test_stored_entries_fit_their_schema_and_read_as_one_row_for_each_action(simulation):
    for line in ENTRIES:
        jsonschema.validate(json.loads(line), schemas()["audit-trail"])
        assert encode(trail_entry_of(line)) == line
        simulation.append("audit-trail", 0, None, line)
    rows = [(d.action, d.at.second, d.outcome) for d in read_now(read_trail(simulation))]
    assert rows == [("void", 0, "done"), ("close", 0, "started")]
    assert [entry.who for entry in read_now(read_trail(simulation, "TEST call-17"))] == ["ann"]


def test_an_entry_of_a_newer_format_is_refused_and_not_passed_over():
    with pytest.raises(OperatingError, match="in format 2"):
        trail_entry_of(b'{"v":2}')


def test_a_stored_user_keeps_its_password_its_token_and_its_login(simulation):
    for key, value in json.loads((SAMPLES / "users.json").read_text()).items():
        simulation.append("internal.users", 0, key.encode(), bytes.fromhex(value))
    directory = read_now(Directory().refresh(simulation))
    (user,) = directory.users
    assert (user.name, user.role) == ("Ann", "manager")
    assert is_password("a sample password", user.password_hash)
    assert directory.with_token("art_sample") == directory.with_login("sample") == user
