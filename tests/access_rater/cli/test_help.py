"""Help pages: every command has a task and an example that its own options accept."""

import shlex
import subprocess
import sys
from functools import cache

import click
import pytest
from click.testing import CliRunner

from access_rater.cli import cli
from access_rater.cli.help.examples import text_and_examples
from access_rater.cli.help.tasks import NO_TASK, by_task

ROOT = click.Context(cli)
NAMES = cli.list_commands(ROOT)


def command_named(name):
    command = cli
    for word in name.split():
        command = command.get_command(ROOT, word)
    return command


def with_subcommands(name):
    below = getattr(command_named(name), "commands", ())
    return [name, *(f"{name} {word}" for word in below)]


@cache
def help_of(name, flag="--help"):
    result = CliRunner().invoke(cli, [*name.split(), flag], catch_exceptions=False)
    assert result.exit_code == 0
    return result.output


def test_every_command_is_listed_under_a_task_with_its_whole_summary():
    assert NO_TASK not in by_task(NAMES), "give it a task in access_rater/cli/help/tasks.py"
    page = " ".join(help_of("").split())
    for name in NAMES:
        assert f" {name} {command_named(name).get_short_help_str(500).rstrip('.')}." in page


@pytest.mark.parametrize("top", NAMES)
def test_every_command_shows_an_example_that_its_options_accept(top):
    for name in with_subcommands(top):
        _, examples = text_and_examples(command_named(name).help)
        assert any(f"access-rater {name}" in example for example in examples), name
        for example in examples:
            assert f"\n  {example}\n" in help_of(name)
            assert help_of(name).count(example.removeprefix("access-rater ") + "\n") == 1
            line = example.partition("access-rater ")[2].partition(" > ")[0].partition(" < ")[0]
            command, words = cli, shlex.split(line, comments=True)
            while isinstance(command, click.Group):
                command = command.get_command(ROOT, words.pop(0))
            given, left, _ = command.make_parser(click.Context(command)).parse_args(words)
            assert not left, example
            required = {p.name for p in command.params if p.required}
            assert required <= {*given, "config_path"}, example  # usually given by its variable


@pytest.mark.parametrize("top", NAMES)
def test_every_option_is_named_in_help_and_has_a_variable_in_the_full_help(top):
    for name in with_subcommands(top):
        options = [p for p in command_named(name).params if isinstance(p, click.Option)]
        for option in (o for o in options if not o.hidden and o.name != "help_all"):
            assert option.opts[0] in help_of(name)
            assert option.envvar.startswith("ACCESS_RATER_")
            assert option.envvar in "".join(help_of(name, "--help-all").split())


def test_a_commands_own_options_come_first_and_tls_is_only_named():
    page = help_of("suspense")
    order = ["Example:", "--list", "Choosing events:", "--since", "Reaching Kafka:", "--tls-ca"]
    assert sorted(order, key=page.index) == order
    assert "Authorities to trust" not in page
    assert "Authorities to trust" in help_of("suspense", "--help-all")


def test_the_list_of_commands_imports_none_of_them():
    script = (
        "import sys; from access_rater.cli import cli; cli(['--help'], standalone_mode=False);"
        "assert not [m for m in sys.modules if m.startswith('access_rater.cli.commands.')]"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
