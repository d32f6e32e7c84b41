"""Options of the commands that serve the console: who may reach it, and how users sign in."""

import functools
from collections.abc import Callable
from typing import Any

import click

from access_rater.cli.options.common import with_options
from access_rater.console.settings import DEFAULT_LOGIN_MINUTES, DEFAULT_USER_HEADER, WebSettings

_NAMES = ("allowed_hosts", "trusted_proxies", "proxy_user_header", "login_minutes")
_OPTIONS = (
    click.option(
        "--allowed-host",
        "allowed_hosts",
        multiple=True,
        metavar="NAME",
        help="A host name by which people reach the console. Repeatable.",
    ),
    click.option(
        "--trusted-proxy",
        "trusted_proxies",
        multiple=True,
        metavar="ADDRESS",
        help="The IP address or network of a sign-on proxy that may name a user. Repeatable.",
    ),
    click.option(
        "--proxy-user-header",
        default=DEFAULT_USER_HEADER,
        metavar="NAME",
        help="The header in which a trusted proxy names the user.",
    ),
    click.option(
        "--login-minutes",
        type=click.FloatRange(0.01, 43_200),
        default=DEFAULT_LOGIN_MINUTES,
        metavar="MINUTES",
        help="How long a login to the console lasts.",
    ),
)


def console_options(command: Callable[..., None]) -> Callable[..., None]:
    """Passes on `web_settings`, which takes the rest of the settings and gives them whole."""

    @functools.wraps(command)
    def with_settings(**options: Any) -> None:
        chosen = {name: options.pop(name) for name in _NAMES}
        command(web_settings=functools.partial(WebSettings, **chosen), **options)

    return with_options(with_settings, _OPTIONS)
