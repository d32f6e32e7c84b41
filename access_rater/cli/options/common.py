"""Options that several commands share."""

import functools
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from access_rater.hosting.machine.home import Home
from rating.calendar import parse_period
from rating.errors import ConfigError
from topics.client.connection import SASL_MECHANISMS, Connection
from topics.names import DEFAULT_PREFIX

# Kafka allows 249 characters in a topic's name. The rest are left for the names after the prefix.
_PREFIX = re.compile(r"[A-Za-z0-9._-]{0,180}")
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_FOLDER = click.Path(file_okay=False, path_type=Path)

config_option = click.option(
    "--config",
    "config_path",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="The company's file.",
)

dry_run_option = click.option(
    "--dry-run", is_flag=True, help="Show the effect, and change nothing."
)


optional_config_option = click.option(
    "--config",
    "config_path",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The company's file.",
)

home_option = click.option(
    "--home", required=True, type=_FOLDER, help="The folder in which `serve` keeps everything."
)


def _legal_prefix(ctx: click.Context, param: click.Parameter, prefix: str) -> str:
    if not _PREFIX.fullmatch(prefix):
        raise click.BadParameter("use up to 180 ASCII letters, digits, '.', '_' and '-'.")
    return prefix


_KAFKA_OPTIONS = (
    click.option(
        "--broker",
        default="127.0.0.1:9092",
        metavar="HOST:PORT",
        help="A Kafka broker, or several with commas between them.",
    ),
    click.option("--home", type=_FOLDER, help="That of a running `serve`, in place of --broker."),
    click.option(
        "--prefix",
        default=DEFAULT_PREFIX,
        callback=_legal_prefix,
        help="Starts every topic's name.",
    ),
    click.option("--tls", is_flag=True, help="Use TLS. --tls-ca and --tls-cert imply it."),
    click.option("--tls-ca", type=_FILE, help="Authorities to trust (PEM), not the system's."),
    click.option("--tls-cert", type=_FILE, help="Client certificate (PEM), for mutual TLS."),
    click.option("--tls-key", type=_FILE, help="Its key (PEM), if not in the same file."),
    click.option(
        "--tls-key-password-file",
        type=_FILE,
        help="Holds the key's password. Or set ACCESS_RATER_TLS_KEY_PASSWORD.",
    ),
    click.option(
        "--sasl-mechanism",
        type=click.Choice(SASL_MECHANISMS, case_sensitive=False),
        help="Log in with SASL.",
    ),
    click.option("--sasl-username", metavar="NAME", help="Who logs in."),
    click.option(
        "--sasl-password-file",
        type=_FILE,
        help="Holds the user's password. Or set ACCESS_RATER_SASL_PASSWORD.",
    ),
)


def kafka_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options that reach Kafka, and passes them on as `connection` and `prefix`."""

    @functools.wraps(command)
    def with_connection(*args: Any, **options: Any) -> None:
        connection = Connection(
            servers=_servers(options.pop("broker"), options.pop("home")),
            tls=options.pop("tls"),
            tls_ca=options.pop("tls_ca"),
            tls_cert=options.pop("tls_cert"),
            tls_key=options.pop("tls_key"),
            tls_key_password=read_secret("tls-key-password", options.pop("tls_key_password_file")),
            sasl_mechanism=options.pop("sasl_mechanism"),
            sasl_username=options.pop("sasl_username"),
            sasl_password=read_secret("sasl-password", options.pop("sasl_password_file")),
        )
        connection.ssl_context()  # Refuses unusable TLS files before the command does any work.
        command(*args, connection=connection, **options)

    return with_options(with_connection, _KAFKA_OPTIONS)


def _servers(broker: str, home: Path | None) -> str:
    """Returns the servers that --broker or --home gives. A flag outranks a variable.

    Two flags, or two variables, that disagree are refused: a guess could bill the wrong books.
    """
    given_by = click.get_current_context().get_parameter_source
    ranks = {ParameterSource.COMMANDLINE: 2, ParameterSource.ENVIRONMENT: 1, None: 0}
    lead = ranks.get(given_by("home"), 0) - ranks.get(given_by("broker"), 0)
    if home is None or lead < 0:
        return broker
    servers = Home(home).broker()
    if lead == 0 and servers != broker:
        raise ConfigError(f"--broker is {broker}, but --home is served at {servers}. Keep one.")
    return servers


def with_options(command: Callable[..., None], options: Sequence[Any]) -> Callable[..., None]:
    for option in reversed(options):
        command = option(command)
    return command


def read_secret(name: str, file: Path | None) -> str | None:
    """Returns a password from its file or its variable. A flag would show in the process list."""
    variable = "ACCESS_RATER_" + name.replace("-", "_").upper()
    from_environment = os.environ.get(variable) or None
    if file is None:
        return from_environment
    if from_environment:
        raise ConfigError(f"Both --{name}-file and {variable} are set. Keep one.")
    try:
        secret = file.read_text(encoding="utf-8-sig").rstrip("\r\n")
    except UnicodeDecodeError:
        raise ConfigError(f"--{name}-file: {file} is not UTF-8 text.") from None
    if not secret:
        raise ConfigError(f"--{name}-file: {file} is empty.")
    return secret


class _Period(click.ParamType):
    name = "YYYY-MM"

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        try:
            return parse_period(value)
        except ValueError as error:
            self.fail(str(error), param, ctx)


PERIOD = _Period()

source_option = click.option(
    "--source",
    "source_name",
    metavar="ID",
    help="The [sources.ID] that says how to read the files. Events in JSON or CSV need none.",
)

files_argument = click.argument(
    "files",
    nargs=-1,
    required=True,
    type=click.Path(exists=True, allow_dash=True, path_type=Path),
)
