"""Follows docs/tutorial.md block by block, as a reader would."""

import os
import re
import shlex
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
from pypdf import PdfReader

from access_rater.hosting.local_kafka import free_port
from tests.support.brokers import require_local_kafka
from tests.support.deployment import COMMAND, RunningWorker, eventually, run

PAGE = (Path(__file__).parents[1] / "docs" / "tutorial.md").read_text(encoding="utf-8")


def pattern(shown):
    """`...` stands for anything, and by itself for any number of whole lines."""
    lines = (
        "(?:.*\n)*?" if line == "..." else ".*".join(map(re.escape, line.split("..."))) + "\n"
        for line in shown.splitlines()
    )
    return re.compile("".join(lines))


class Reader(ExitStack):
    """Has a method for each language of block on the page."""

    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.variables = os.environ | {"ACCESS_RATER_PASSWORD": "a long password"}

    def sh(self, block):
        """The installation, which test_installation.py covers."""

    def console(self, block):
        for typed, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
            match shlex.split(typed):
                case ["export", *settings]:
                    self.variables |= dict(setting.split("=") for setting in settings)
                case ["access-rater", "serve", *options]:
                    self._serve(options, pattern(shown))
                case ["access-rater", *words]:
                    self._run([*COMMAND, *words], shown)
                case words:
                    self._run(words, shown)

    def text(self, block):
        """What the second terminal says."""
        eventually(lambda: block.strip() in self.service.log, 120)

    def diff(self, block):
        old, new = (line[1:] for line in block.splitlines())
        company_file = self.folder / "carrier.toml"
        assert company_file.read_text().count(old) == 1
        company_file.write_text(company_file.read_text().replace(old, new))

    def csv(self, block):
        files = (path for path in self.folder.iterdir() if path.suffix in (".csv", ".toml"))
        assert any(pattern(block).search(path.read_text()) for path in files), block

    toml = csv

    def _run(self, words, shown):
        done = subprocess.run(
            words,
            cwd=self.folder,
            env=self.variables | {"PYTHONUNBUFFERED": "1"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert done.returncode == 0, done.stdout
        assert pattern(shown).fullmatch(done.stdout), f"{words} printed:\n{done.stdout}"

    def _serve(self, options, shown):
        port = free_port()
        line = [*COMMAND, "serve", *options, f"--port={port}", f"--kafka-port={free_port()}"]
        self.service = RunningWorker(line, port, None, self.folder / "serve.log", os.environ)
        self.callback(lambda: print(self.service.log))  # pytest shows it when the test fails
        self.callback(self.service.kill)
        self.service.wait_until_ready(180)
        eventually(lambda: shown.match(self.service.log))

    def bill(self, number):
        pages = PdfReader(self.folder / "bills" / number[:7] / f"{number}.pdf").pages
        return " ".join(page.extract_text() for page in pages)


@pytest.mark.kafka
def test_the_tutorial_shows_what_its_commands_print_and_ends_in_two_months_bills(
    tmp_path, monkeypatch
):
    require_local_kafka()
    monkeypatch.chdir(tmp_path)
    with Reader(tmp_path) as reader:
        for language, block in re.findall(r"^```(\w+)\n(.*?)^```", PAGE, re.M | re.S):
            getattr(reader, language)(block)
    assert "46.51" in reader.bill("2026-04-NORTHSTAR")
    assert "18.40" in reader.bill("2026-04-1003")
    late = reader.bill("2026-05-BLUEWATER")
    assert [amount for amount in ("20.36", "0.31", "40.66") if amount not in late] == []


def test_the_example_writes_nothing_where_one_of_its_files_exists(tmp_path):
    (tmp_path / "federal-rates.csv").write_text("mine")
    refusal = run("init", "--example", tmp_path / "carrier.toml", status=2)
    assert "federal-rates.csv already exists" in refusal.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
