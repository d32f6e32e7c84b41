import asyncio
import sys
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import TypeVar

import click

from access_rater.cli.options.common import kafka_options, read_secret
from access_rater.cli.output import format_option, print_records
from access_rater.users import managing
from access_rater.users.records import ROLES, Role, checked_name
from access_rater.users.trail import Actor, command_actor
from rating.errors import ConfigError
from topics.client.cluster import Cluster
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster

T = TypeVar("T")

_COLUMNS = ("name", "role", "password", "token", "added_at")
_ROLE = click.Choice(ROLES, case_sensitive=False)
_password_option = click.option(
    "--password-file",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Holds the password. Or set ACCESS_RATER_PASSWORD, or let it ask.",
)


@click.group()
def command() -> None:
    """Say who may act in the console.

    A viewer sees everything. A clerk also publishes files, works suspense and records payments.
    A manager also closes, rerates, voids and writes off.

    access-rater users add ann --role manager
    """


@command.command()
@click.argument("name")
@click.option("--role", required=True, type=_ROLE, help="What the user may do.")
@_password_option
@click.option("--no-password", is_flag=True, help="For a script, or for single sign-on.")
@kafka_options
def add(
    name: str,
    role: Role,
    password_file: Path | None,
    no_password: bool,
    connection: Connection,
    prefix: str,
) -> None:
    """Add a user.

    It asks for the password, or reads it from standard input.

    access-rater users add ann --role manager
    """
    name = checked_name(name)
    password = None if no_password else _password(password_file)
    _run(connection, prefix, lambda at, by: managing.add_user(at, by, name, role, password))
    token = f"`users token {name}` makes a token for a script."
    click.echo(f"{name} is a {role}. {token if no_password else 'Sign in at the console.'}")


@command.command("list")
@format_option
@kafka_options
def list_(output_format: str, connection: Connection, prefix: str) -> None:
    """List the users and their roles.

    access-rater users list
    """
    rows = (
        {
            "name": user.name,
            "role": user.role,
            "password": "yes" if user.password_hash else "no",
            "token": "yes" if user.token_hash else "no",
            "added_at": user.added_at.isoformat(timespec="seconds"),
        }
        for user in _run(connection, prefix, lambda at, _: managing.list_users(at))
    )
    print_records(rows, _COLUMNS, output_format)


@command.command()
@click.argument("name")
@_password_option
@kafka_options
def password(name: str, password_file: Path | None, connection: Connection, prefix: str) -> None:
    """Give a user a new password, and end its logins.

    access-rater users password ann
    """
    new = _password(password_file)
    user = _run(connection, prefix, lambda at, by: managing.set_password(at, by, name, new))
    click.echo(f"{user.name} has a new password, and is signed out everywhere.")


@command.command()
@click.argument("name")
@click.argument("role", type=_ROLE)
@kafka_options
def role(name: str, role: Role, connection: Connection, prefix: str) -> None:
    """Change a user's role, at once.

    access-rater users role ann clerk
    """
    user = _run(connection, prefix, lambda at, by: managing.set_role(at, by, name, role))
    click.echo(f"{user.name} is a {user.role}.")


@command.command()
@click.argument("name")
@click.option("--revoke", is_flag=True, help="End the user's token, and make no other.")
@kafka_options
def token(name: str, revoke: bool, connection: Connection, prefix: str) -> None:
    """Print a new token with which a script acts as this user.

    It replaces the user's last token, and cannot be shown again.

    access-rater users token nightly
    """
    if revoke:
        user = _run(connection, prefix, lambda at, by: managing.revoke_token(at, by, name))
        click.echo(f"{user.name} has no token.")
    else:
        click.echo(_run(connection, prefix, lambda at, by: managing.issue_token(at, by, name)))
        click.echo("Send it as `Authorization: Bearer TOKEN`. It is not shown again.", err=True)


@command.command()
@click.argument("name")
@kafka_options
def remove(name: str, connection: Connection, prefix: str) -> None:
    """Remove a user, and end its logins and its token.

    access-rater users remove ann
    """
    user = _run(connection, prefix, lambda at, by: managing.remove_user(at, by, name))
    click.echo(f"{user.name} is removed, and signed out everywhere.")


def _password(file: Path | None) -> str:
    if given := read_secret("password", file):
        return given
    if sys.stdin is not None and sys.stdin.isatty():
        return str(click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    if sys.stdin is not None and (line := sys.stdin.readline(4096).rstrip("\r\n")):
        return line
    raise ConfigError("Give the password on standard input, or in a --password-file.")


def _run(connection: Connection, prefix: str, do: Callable[[Cluster, Actor], Awaitable[T]]) -> T:
    async def run() -> T:
        async with open_cluster(connection, prefix) as cluster:
            return await do(cluster, command_actor())

    return asyncio.run(run())
