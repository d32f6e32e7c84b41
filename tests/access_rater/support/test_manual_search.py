"""The manual's sections, and how a search ranks them."""

import pytest

from access_rater.support.manual.files import files_in
from access_rater.support.manual.pages import Manual
from access_rater.support.manual.search import Index
from tests.support.manual import small_manual


@pytest.fixture
def manual(tmp_path):
    return Manual(files_in(small_manual(tmp_path)))


def index_of(folder, markdown):
    (folder / "page.md").write_text(markdown)
    return Index(Manual(files_in(folder)))


def test_headings_have_githubs_anchors(tmp_path):
    headings = "# A month's end\n## Checking it: `reconcile`\n## [a_b](c) & d\n## X\n## X\n## X"
    (tmp_path / "page.md").write_text(headings)
    anchors = list(Manual(files_in(tmp_path)).page("page").sections)
    assert anchors == ["a-months-end", "checking-it-reconcile", "a_b--d", "x", "x-1", "x-2"]


@pytest.mark.parametrize(
    ("words", "addresses"),
    [
        (
            "late charge",
            ["accounts#the-late-charge", "reference/commands#close", "accounts#payments"],
        ),
        ("PIU", ["words", "accounts#payments"]),
        ("backup", ["words#backups", "accounts#payments-1"]),
        ("--accept-unbilled", ["reference/commands#close"]),
        ("how do I close", ["reference/commands#close", "accounts#the-late-charge"]),
        ("retur", ["accounts#returned-checks"]),
        ("copy", ["words#backups"]),
        ("note", []),
        ("late zebra", []),
        ("", []),
        ("(*[\\", []),
    ],
)
def test_headings_and_definitions_come_before_phrases_and_those_before_scattered_words(
    manual, words, addresses
):
    assert [result.address for result in Index(manual).search(words)] == addresses


def test_an_excerpt_is_the_closest_passage_with_its_matches_set_apart(manual):
    first = Index(manual).search("piu")[0]
    assert (first.page, first.excerpt) == ("Words", ["", "PIU", ", PVU: the factors."])


def test_a_long_passage_is_cut_to_the_words_around_the_phrase(tmp_path):
    index = index_of(tmp_path, f"# Page\n\nIt is late. {'Before. ' * 60}Late fee. {'After. ' * 60}")
    excerpt = "".join(index.search("late fee")[0].excerpt)
    assert excerpt.startswith("…Before.")
    assert excerpt.endswith("After.…")
    assert "Late fee" in excerpt
    assert len(excerpt) < 200


def test_a_line_that_only_links_elsewhere_is_not_found(tmp_path):
    index = index_of(tmp_path, "# Page\n\n## One\n\nSee [TLS options](#two).\n\n## Two\n\nUse TLS.")
    assert [result.address for result in index.search("tls")] == ["page#two"]
