import json
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

from access_rater.sources.configuration import starter_file
from tests.support.company import body_of, call, outcome_of
from tests.support.deployment import run
from topics.formats.results import encode
from topics.formats.schemas import schemas
from topics.names import Topics

PUBLISHED = Path(__file__).parents[2] / "docs" / "schemas"


def errors(topic, record):
    return [error.message for error in Draft7Validator(schemas()[topic]).iter_errors(record)]


def test_the_published_files_are_what_the_code_makes(tmp_path):
    run("schemas", "--out", tmp_path)
    made, published = ({f.name: f.read_text() for f in d.iterdir()} for d in (tmp_path, PUBLISHED))
    assert made == published, "run: access-rater schemas --out docs/schemas"


def test_every_public_json_topic_has_a_valid_schema():
    topics = Topics("")
    public = {name for name in topics.keeping if not name.startswith("internal.")}
    assert schemas().keys() == public - {topics.configurations}
    for schema in schemas().values():
        Draft7Validator.check_schema(schema)


@pytest.mark.parametrize("change", [{"amount": 0.5}, {"amount": "1E-7"}, {"v": 2}, {"entry": "x"}])
def test_a_schema_refuses_a_wrong_record(change):
    record = json.loads(encode(outcome_of(call())))
    assert not errors("rated-usage", record)
    assert errors("rated-usage", record | change)


def test_every_record_of_a_real_month_fits_its_schema(deployment):
    deployment.config.write_text(starter_file() + '\n[receivables]\nsince = "2025-10"\n')
    deployment.start_worker()
    company, month = ("--config", deployment.config), ("--period", "2025-10")
    events = run("generate", *company, *month, "--count", 400, "--lines", 150).stdout.encode()
    clean = [line for line in events.splitlines() if b'"id"' in line]
    deployment.publish(*clean, body_of(call()))
    deployment.run("void", *company, "--id", json.loads(clean[0])["id"], "--note", "a test")
    deployment.run("adjust", *company, "--customer=KESTREL", "--amount=-5", "--note=a test")
    deployment.run("close", *company, *month)
    for topic, schema in schemas().items():
        validator, records = Draft7Validator(schema), deployment.records(topic)
        assert records, topic
        assert [
            error.message for record in records for error in validator.iter_errors(record)
        ] == []
