"""The `access-rater` command: finds subcommands, and turns errors into exit statuses."""

import gc
import importlib
import pkgutil
import signal
import sqlite3
from typing import Any

import click

from access_rater.cli import commands
from access_rater.cli.help import HelpContext, with_help
from access_rater.cli.progress import on_standard_error
from access_rater.support.logs import start_logging
from access_rater.support.progress import show_progress_with
from rating.errors import EXIT_FAILED, EXIT_REFUSED, ConfigError, OperatingError

_DISK_FAULTS = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN)


class _Commands(click.Group):
    """Imports a command's module only when it is called, so that `rate` never loads Faust."""

    context_class = HelpContext

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [module.name.replace("_", "-") for module in pkgutil.iter_modules(commands.__path__)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        module = importlib.import_module(f"{commands.__name__}.{cmd_name.replace('-', '_')}")
        command: click.Command = module.command
        command.name = cmd_name
        _equip(command)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        show_progress_with(on_standard_error)
        try:
            return super().invoke(ctx)
        except ConfigError as error:
            raise _exit_with(EXIT_REFUSED, str(error)) from error
        except OperatingError as error:
            raise _exit_with(EXIT_FAILED, str(error)) from error
        except BrokenPipeError:
            raise
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            raise _exit_with(EXIT_FAILED, f"{where}{error.strerror or error}") from error
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF not in _DISK_FAULTS:
                raise
            advice = "Free some space, or set TMPDIR to a folder that has room."
            raise _exit_with(EXIT_FAILED, f"a working file failed: {error}. {advice}") from error


def _equip(command: click.Command) -> None:
    """Gives it, and any subcommands, their help pages and a variable for each option."""
    for option in command.params:
        if isinstance(option, click.Option) and option.name != "help_all":
            flag = max(option.opts, key=len).lstrip("-")
            option.envvar = "ACCESS_RATER_" + flag.replace("-", "_").upper()
            option.show_envvar = True
    with_help(command)
    for subcommand in command.commands.values() if isinstance(command, click.Group) else ():
        _equip(subcommand)


def _exit_with(status: int, message: str) -> click.ClickException:
    problem = click.ClickException(message)
    problem.exit_code = status
    return problem


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "show_default": True}
)
@click.version_option(package_name="access-rater")
def cli() -> None:
    """Rate access minutes, queries and line charges, exactly once. Start with `demo`."""


def main() -> None:
    # SIGTERM unwinds like Ctrl-C, so that commands stop their children and remove scratch files.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Commands make many short-lived objects and few cycles, so collections would find little.
    gc.set_threshold(100_000, 20, 20)
    start_logging()
    cli(prog_name="access-rater")
