import pytest

from tests.support.brokers import require_local_kafka


@pytest.mark.parametrize(
    ("ci", "outcome"), [("", pytest.skip.Exception), ("true", pytest.fail.Exception)]
)
def test_missing_broker_skips_a_test_but_fails_it_in_ci(ci, outcome, tmp_path, monkeypatch):
    monkeypatch.setenv("CI", ci)
    monkeypatch.setenv("ACCESS_RATER_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("ACCESS_RATER_MAVEN_MIRROR", (tmp_path / "empty").as_uri())
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match="No Kafka") as raised:
        require_local_kafka()
    assert raised.type is outcome
