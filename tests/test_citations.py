"""Messages and the console cite only pages and headings that the manual has."""

import ast
import re

from access_rater.support.manual.files import files_in, manual_folder
from access_rater.support.manual.pages import CONTENTS, Manual
from tests.support.source import ROOT, product_modules

MANUAL = Manual(files_in(manual_folder()))


def leading_nowhere(addresses):
    def exists(address):
        name, _, anchor = address.partition("#")
        name = name or CONTENTS
        return name in MANUAL.names and (not anchor or anchor in MANUAL.page(name).sections)

    return sorted(address for address in addresses if not exists(address))


def strings_in_the_source():
    """Yields each string with its module, less docstrings."""
    for module, tree in product_modules().items():
        docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in set(ast.walk(tree)) - docstrings:
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                yield module, node.value


def test_a_missing_page_or_heading_is_noticed():
    addresses = ["reference/commands#close", "reference/commands#shut", "commands"]
    assert leading_nowhere(addresses) == ["commands", "reference/commands#shut"]


def test_every_citation_in_a_message_leads_to_a_page_and_heading():
    cited = {
        address
        for _, text in strings_in_the_source()
        for address in re.findall(r"`access-rater manual ([^`]*)", text)
    }
    assert "operating#acls" in cited
    assert "" not in cited, "spell each citation out in one string, so that it can be checked"
    assert leading_nowhere(cited) == []


def test_every_example_of_the_manual_command_leads_to_a_page_and_heading():
    source = (ROOT / "access_rater/cli/commands/manual.py").read_text()
    examples = re.findall(r"^ +access-rater manual (\w\S*)$", source, re.M)
    assert examples
    assert leading_nowhere(examples) == []


def test_no_message_cites_a_file_that_an_installed_copy_lacks():
    citing = {module for module, text in strings_in_the_source() if re.search(r"\w\.md\b", text)}
    # One sentence is part of the published schemas, and the reference's pages are Markdown.
    others = {module for module in citing if not module.startswith("access_rater.cli.reference.")}
    assert others == {"topics.formats.schemas"}


def test_every_link_in_the_consoles_scripts_leads_to_a_page_and_heading():
    scripts = (ROOT / "access_rater/console/static").rglob("*.js")
    linked = {
        address
        for script in scripts
        for address in re.findall(r"/manual/([\w/#-]*)[\"'`]", script.read_text())
    }
    assert len(linked) > 1
    assert leading_nowhere(linked) == []
