"""The manual in a real browser. A breach of the console's policy fails any of these."""

from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from access_rater.support.manual.files import files_in, manual_folder
from access_rater.support.manual.pages import CONTENTS, Manual
from tests.support.browser import watched_page
from tests.support.manual import served_manual, small_manual

PHONE = {"width": 360, "height": 740}
DESK = {"width": 1400, "height": 500}


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    with served_manual(small_manual(tmp_path_factory.mktemp("docs"))) as url:
        yield url


@contextmanager
def reading(browser, url, path, viewport=DESK, **options):
    """Also fails on any request to another site."""
    with watched_page(browser, "about:blank", viewport=viewport, **options) as page:
        asked = []
        page.on("request", lambda request: asked.append(request.url))
        page.goto(f"{url}/manual/{path}")
        yield page
        assert [address for address in asked if not address.startswith(f"{url}/")] == []


def test_a_reader_goes_from_the_contents_to_a_page_and_to_its_headings(browser, url):
    with reading(browser, url, "") as page:
        contents = page.get_by_role("navigation", name="Contents")
        expect(contents.locator("> *")).to_have_text(
            ["Contents", "Words", "For a clerk", "Accounts", "Reference", "Commands"]
        )
        contents.get_by_role("link", name="Accounts").click()
        expect(contents.locator("[aria-current]")).to_have_text("Accounts")
        expect(page.get_by_alt_text("A dot")).to_have_js_property("naturalWidth", 8)
        expect(page.get_by_role("cell", name="4.50")).to_have_css("text-align", "right")
        outline = page.get_by_role("navigation", name="On this page")
        outline.get_by_role("link", name="Payments").first.click()
        expect(outline.locator("[aria-current]")).to_have_attribute("href", "#payments")
        page.get_by_role("link", name="Next").click()
        expect(page).to_have_url(f"{url}/manual/reference/commands")
        expect(page.get_by_role("link", name="Console")).to_have_js_property("href", f"{url}/")


def test_a_search_is_worked_with_the_keyboard_alone(browser, url):
    with reading(browser, url, "accounts#payments") as page:
        results, scrolled = page.locator(".results a"), page.evaluate("scrollY")
        page.keyboard.type("/late charge")
        expect(results.locator("strong")).to_have_text(["The late charge", "close", "Payments"])
        expect(results.nth(1).locator("mark")).to_have_text(["late", "charge"])
        assert page.evaluate("scrollY") == scrolled > 0
        for key in ("ArrowDown", "ArrowDown", "Enter"):
            page.keyboard.press(key)
        page.wait_for_url(f"{url}/manual/reference/commands#close")

        page.keyboard.type("/zebra")
        expect(page.get_by_role("status")).to_have_text("No section has all of these words.")
        page.keyboard.press("Escape")
        expect(page.locator(".results")).to_be_hidden()
        page.keyboard.type("backup\n")
        page.wait_for_url(f"{url}/manual/words#backups")


def test_a_result_on_the_same_page_puts_the_list_away_and_excerpts_are_only_text(browser, url):
    with reading(browser, url, "accounts") as page:
        page.get_by_role("searchbox").fill("raw html")
        expect(page.locator(".excerpt")).to_contain_text("<script>alert(1)</script>")
        page.get_by_role("searchbox").fill("returned")
        page.locator(".results a", has_text="Returned checks").click()
        expect(page).to_have_url(f"{url}/manual/accounts#returned-checks")
        expect(page.locator(".results")).to_be_hidden()


def test_a_search_that_fails_says_so(browser, url):
    with reading(browser, url, "", expected=[503]) as page:
        page.route("**/search.json*", lambda route: route.fulfill(status=503))
        page.get_by_role("searchbox").fill("late")
        expect(page.get_by_role("status")).to_contain_text("The search did not answer.")


def test_a_phone_has_the_contents_behind_a_menu_and_the_dark_colours(browser, url):
    with reading(browser, url, "accounts", PHONE, color_scheme="dark") as page:
        expect(page.locator("#sheet")).to_have_css("background-color", "rgb(21, 32, 42)")
        expect(page.get_by_role("navigation", name="Contents")).to_be_hidden()
        page.get_by_role("button", name="Menu").click()
        page.get_by_role("navigation", name="Contents").get_by_role("link", name="Words").click()
        expect(page.get_by_role("heading", level=1)).to_have_text("Words")


def test_every_page_of_the_real_manual_loads_cleanly_and_fits_a_phone(browser):
    names = [name for name in Manual(files_in(manual_folder())).names if name != CONTENTS]
    with served_manual(manual_folder()) as url, reading(browser, url, "", PHONE) as page:
        for name in names:
            page.goto(f"{url}/manual/{name}")
            assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"], name
