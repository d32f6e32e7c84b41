"""The generated reference is current, and names what the code has and nothing else."""

import ast
import importlib
import os
import re
import subprocess
import sys
from pathlib import Path

import click
import pytest

from access_rater.cli import cli
from access_rater.cli.reference import meanings
from access_rater.cli.reference.metrics import registered_metrics
from access_rater.cli.reference.pages import REGENERATE
from access_rater.console.api.routes import ROUTES
from access_rater.support.manual.files import files_in
from access_rater.support.manual.pages import Manual
from rating.inputs import SKIP_REASONS
from tests.support.source import product_modules
from topics.names import Topics

REFERENCE = Path(__file__).parents[3] / "docs" / "reference"
# These leave a month's charge out of a close, and are never the outcome of an event.
ONLY_AT_A_CLOSE = {"impossible_history", "no_usf_factor"}


def texts_in(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


def test_the_pages_are_current_whatever_the_machine(tmp_path):
    elsewhere = {
        "HOME": str(tmp_path),
        "XDG_DATA_HOME": str(tmp_path / "data"),
        "COLUMNS": "43",
        "ACCESS_RATER_PREFIX": "other.",
    }
    command = [sys.executable, "-m", "access_rater.cli.reference", tmp_path / "made"]
    subprocess.run(command, env=os.environ | elsewhere, check=True, capture_output=True)
    assert texts_in(tmp_path / "made") == texts_in(REFERENCE), f"run: {REGENERATE}"


def test_every_command_has_a_heading_and_each_of_its_options_is_there_or_linked():
    sections = Manual(files_in(REFERENCE)).page("commands").sections
    root = click.Context(cli)
    commands = {name: cli.get_command(root, name) for name in cli.list_commands(root)}
    for name, group in list(commands.items()):
        commands |= {f"{name}-{word}": c for word, c in getattr(group, "commands", {}).items()}
    for anchor, command in commands.items():
        text = sections[anchor].markdown
        text += "".join(sections[shared].markdown for shared in re.findall(r"\(#(.*?)\)", text))
        options = (p for p in command.params if isinstance(p, click.Option) and not p.hidden)
        flags = {option.opts[0] for option in options} - {"--help-all"}
        assert set(re.findall(r"^\| `(--[\w-]+)", text, re.M)) == flags, anchor


def test_every_route_is_listed_with_its_role():
    rows = re.findall(r"^\| `(\w+) (\S+)` \| (\w+) ", (REFERENCE / "routes.md").read_text(), re.M)
    assert rows == [(route.method, path, route.who) for path, route in ROUTES.items()]


def reasons_in(expression, module):
    match expression:
        case ast.Constant(reason):
            return {reason}
        case ast.IfExp(_, one, other):
            return reasons_in(one, module) | reasons_in(other, module)
        case ast.Name(name) if name.isupper():
            return {getattr(importlib.import_module(module), name)}
        case ast.Attribute(_, "reason") | ast.Name("reason"):  # one that was made elsewhere
            return set()
    pytest.fail(f"{module}: cannot tell which reason {ast.unparse(expression)} is")


def test_the_meanings_are_of_exactly_the_reasons_that_the_code_gives():
    given = set()
    for module, tree in product_modules().items():
        for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
            if ast.unparse(call.func).rpartition(".")[2] in ("Problem", "Skip"):
                named = (keyword.value for keyword in call.keywords if keyword.arg == "reason")
                given |= reasons_in(next(named, None) or call.args[0], module)
    assert set(meanings.SKIPPED) == SKIP_REASONS
    assert sorted([*meanings.SUSPENDED, *meanings.SKIPPED, *ONLY_AT_A_CLOSE]) == sorted(given)


def test_the_meanings_are_of_exactly_the_topics_of_a_deployment():
    assert set(meanings.TOPICS) == set(Topics("").keeping)


def test_the_meanings_are_of_exactly_the_metrics_that_a_worker_registers():
    assert set(meanings.METRICS) == {metric.name for metric in registered_metrics()}
    importers = {
        module
        for module, tree in product_modules().items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Import | ast.ImportFrom) and "prometheus" in ast.unparse(node)
    }
    readers = {"access_rater.console.server", "access_rater.cli.reference.metrics"}
    known = {"streams.metrics", "streams.account_metrics"}
    assert importers - readers == known, "have `registered_metrics` take in the new module's"
