from pathlib import Path

import click
import pytest

from access_rater.cli.options.common import config_option, kafka_options
from rating.errors import ConfigError
from tests.support.secure_kafka import MODES, PASSWORD, SecureKafka, write_credentials
from topics.client.connection import Connection

LOGIN = ["--sasl-mechanism", "scram-sha-512", "--sasl-username", "rater"]


def received(*arguments):
    """What a command with the shared options is given."""
    given = {}

    @click.command()
    @kafka_options
    @config_option
    def command(**options):
        given.update(options)

    command.main(["--config", "carrier.toml", *map(str, arguments)], standalone_mode=False)
    return given


def test_defaults_are_a_local_broker_in_plaintext():
    assert received() == {
        "config_path": Path("carrier.toml"),
        "connection": Connection("127.0.0.1:9092"),
        "prefix": "access.",
    }


@pytest.mark.parametrize("mode", MODES)
def test_options_of_each_security_mode_give_its_connection(mode, tmp_path, monkeypatch):
    write_credentials(tmp_path)
    listeners = ("PLAINTEXT", "TLS", "MUTUAL", "SASL", "SASLTLS")
    access = SecureKafka(tmp_path, dict.fromkeys(listeners, "kafka:9093"))[mode]
    for name, value in access.environment.items():
        monkeypatch.setenv(name, value)
    assert received(*access.arguments)["connection"] == access.connection


@pytest.mark.parametrize("prefix", ["a b.", "a/b", "accès.", "a\n", "a" * 181])
def test_prefix_that_kafka_would_refuse_is_a_wrong_call(prefix):
    with pytest.raises(click.BadParameter, match="ASCII letters"):
        received("--prefix", prefix)


def test_password_file_loses_its_line_end_and_keeps_its_spaces(tmp_path):
    (tmp_path / "password").write_bytes(b" two words \r\n")
    connection = received(*LOGIN, "--sasl-password-file", tmp_path / "password")["connection"]
    assert connection.sasl_password == " two words "


@pytest.mark.parametrize(("content", "problem"), [(b"\n", "is empty"), (b"\xff", "not UTF-8")])
def test_unusable_password_file_is_refused(tmp_path, content, problem):
    (tmp_path / "password").write_bytes(content)
    with pytest.raises(ConfigError, match=problem):
        received(*LOGIN, "--sasl-password-file", tmp_path / "password")


def test_password_from_two_sources_is_refused(tmp_path, monkeypatch):
    (tmp_path / "password").write_text("another")
    monkeypatch.setenv("ACCESS_RATER_SASL_PASSWORD", PASSWORD)
    with pytest.raises(ConfigError, match="Keep one"):
        received(*LOGIN, "--sasl-password-file", tmp_path / "password")


def test_password_given_as_a_flag_is_refused_and_not_echoed():
    with pytest.raises(click.NoSuchOption) as raised:
        received(*LOGIN, f"--sasl-password={PASSWORD}")
    assert PASSWORD not in raised.value.format_message()


def test_help_names_the_password_variable_and_not_its_value(monkeypatch, capsys):
    monkeypatch.setenv("ACCESS_RATER_SASL_PASSWORD", PASSWORD)
    received("--help")
    shown = capsys.readouterr().out
    assert "ACCESS_RATER_SASL_PASSWORD" in shown
    assert PASSWORD not in shown


def test_unusable_tls_file_stops_the_command_before_it_runs(tmp_path):
    (tmp_path / "ca.pem").write_text("not a certificate")
    with pytest.raises(ConfigError, match="no PEM certificate"):
        received("--tls-ca", tmp_path / "ca.pem")
