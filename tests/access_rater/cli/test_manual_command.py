"""`access-rater manual` prints pages, sections and search results."""

import os
import pty
import re
import subprocess
from contextlib import suppress

import pytest
from click.testing import CliRunner

from access_rater.cli import cli
from access_rater.cli.manual import print_formatted
from tests.support.deployment import COMMAND
from tests.support.manual import PAGES, small_manual


@pytest.fixture
def manual(tmp_path, monkeypatch):
    small_manual(tmp_path)
    monkeypatch.setattr("access_rater.cli.commands.manual.manual_folder", lambda: tmp_path)

    def run(*arguments, status=0):
        result = CliRunner().invoke(cli, ["manual", *arguments], catch_exceptions=False)
        assert result.exit_code == status
        return result.stderr if status else result.stdout

    return run


def test_it_prints_the_contents_or_a_page_as_markdown(manual):
    assert manual() == manual("README") == PAGES["README.md"]
    assert manual("reference/commands") == PAGES["reference/commands.md"]
    assert manual("docs/Accounts.md") == manual("../accounts.md") == PAGES["accounts.md"]


def test_a_section_comes_with_its_subsections_and_no_more(manual):
    section = manual("accounts#payments")
    assert section.startswith("## Payments\n")
    assert section.endswith("| 4.50 |\n")
    assert manual("accounts#The late charge") == manual("accounts#the-late-charge")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["acounts"], "no page 'acounts'. Did you mean accounts?"),
        (["commands"], "Did you mean reference/commands?"),
        (["zebra"], "no page 'zebra'. `access-rater manual` lists the pages"),
        (["accounts#late-charge"], "Did you mean accounts#the-late-charge?"),
        (["words#zebra"], "no heading 'zebra'. It has words, backups."),
        (["accounts", "payments"], "Give one PAGE"),
    ],
)
def test_an_unknown_page_or_heading_is_refused_with_the_near_names(manual, arguments, said):
    assert said in manual(*arguments, status=2)


def test_a_search_lists_sections_as_the_command_takes_them(manual):
    found = manual("--search", "late charge")
    assert found.startswith("accounts#the-late-charge  (Accounts: The late charge)\n  It is 1.5%")
    assert manual("--search", "late", "charge") == found
    assert manual("--search", "--accept-unbilled").startswith("reference/commands#close ")
    assert "No section" in manual("--search", "zebra", status=1)


def test_formatted_text_names_each_links_page_and_cuts_no_cell_short(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "50")
    monkeypatch.setenv("LINES", "200")
    print_formatted(PAGES["accounts.md"], "accounts")
    text = capsys.readouterr().out
    assert "(reference/commands#close)" in text
    assert "…" not in text
    assert "JsonConverter" in "".join(text.split()).replace("4.50", "")


@pytest.mark.parametrize(("lines", "is_paged"), [("500", False), ("5", True)])
def test_a_terminal_gets_formatted_text_and_a_pager_if_it_is_long(lines, is_paged):
    screen, terminal = pty.openpty()
    settings = {"TERM": "xterm", "COLUMNS": "100", "LINES": lines, "PAGER": "sed s/^/paged:/"}
    command = [*COMMAND, "manual", "reference/commands#close"]
    shown = b""
    with subprocess.Popen(command, stdin=terminal, stdout=terminal, env=os.environ | settings):
        os.close(terminal)
        with suppress(OSError):  # which is how Linux says that the other end has closed
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    text = re.sub(r"\x1b\[[\d;]*m", "", shown.decode())
    assert "--period" in text
    assert "###" not in text
    assert text.startswith("paged:") == is_paged


def test_the_programs_help_mentions_the_manual():
    assert "`access-rater manual`" in CliRunner().invoke(cli, ["--help"]).output
