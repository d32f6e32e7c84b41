"""The console's advice and its links to the manual, in a real browser."""

import uuid

import pytest
from playwright.sync_api import expect

from tests.support.browser import watched_page
from tests.support.deployment import Deployment, run
from tests.support.months import PENNY_COMPANY, minutes

PASSWORD = "a long enough password"
MARKUP = "<img src=x onerror=alert(1)>"
CITING = f"{MARKUP} See `access-rater manual operating#acls`, and run `access-rater check`."
CITED = f"{MARKUP} See access-rater manual operating#acls, and run `access-rater check`."

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def company(browser, tmp_path_factory, broker):
    """Three calls are in suspense for one reason, which has two causes."""
    folder = tmp_path_factory.mktemp("help")
    with Deployment(folder, broker, f"test-{uuid.uuid4().hex[:12]}.", partitions=1) as company:
        company.config.write_text(PENNY_COMPANY)
        company.start_worker().wait_until_ready()
        options = ["--role", "manager", *company.kafka_arguments]
        run("users", "add", "mia", *options, input=PASSWORD, env=company.environment)
        company.publish(
            minutes(100, "2025-10-10", id="rated"),
            minutes(10, "2025-10-11", id="a", cic="0998"),
            minutes(10, "2025-10-11", id="b", cic="0999"),
            minutes(10, "2025-10-12", id="c", cic="0999"),
        )
        yield company


@pytest.fixture
def page(browser, company):
    url = f"http://127.0.0.1:{company.workers[0].port}/#/sign-in"
    with watched_page(browser, url, expected=[503]) as page:
        yield page


def sign_in(page):
    page.get_by_label("Name").fill("mia")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")


def enter(page):
    sign_in(page)
    expect(page.locator(".stepper")).to_be_visible()


def go_to(page, address):
    page.goto(f"{page.url.partition('#')[0]}#/{address}")


def expect_link(within, name, path):
    expect(within.get_by_role("link", name=name, exact=True)).to_have_attribute("href", f".{path}")


def expect_citation(message):
    expect(message).to_have_text(CITED)
    expect(message.locator("*")).to_have_count(1)
    expect_link(message, "access-rater manual operating#acls", "/manual/operating#acls")


def test_the_menu_the_pages_and_the_steps_link_to_the_manual(page):
    expect_link(page.locator(".gate"), "Manual", "/manual/")
    enter(page)
    expect_link(page.get_by_role("navigation"), "Manual", "/manual/")
    sections = {
        "close?step=review": "/manual/month-end#the-review",
        "close?step=close": "/manual/month-end#closing",
        "suspense": "/manual/month-end#suspense",
        "trail": "/manual/security#the-audit-trail",
    }
    for address, path in sections.items():
        go_to(page, address)
        expect_link(page, "Help", path)


def test_an_error_that_cites_the_manual_links_to_it_and_is_otherwise_text(page):
    def refuse(route):
        route.fulfill(status=503, json={"error": CITING})

    page.route("**/api/sign-in", refuse)
    sign_in(page)
    expect_citation(page.locator(".problem"))
    page.route("**/api/suspense", refuse)
    go_to(page, "suspense")
    expect_citation(page.locator("main .failed"))


def test_a_banner_that_cites_the_manual_is_not_drawn_again_while_it_stays_the_same(page):
    page.route("**/api/overview", lambda route: route.fulfill(status=503, json={"error": CITING}))
    expect_citation(page.locator("#notice"))
    link = page.locator("#notice a").element_handle()
    for _ in range(2):
        page.wait_for_event("response", lambda response: response.url.endswith("/api/overview"))
    assert link.evaluate("(link) => link.isConnected")


def test_each_place_gives_the_advice_and_a_finding_recycles_only_its_own_cause(page, company):
    enter(page)
    (reason,) = page.request.get(f"{page.url.partition('#')[0]}api/suspense").json()
    for address in ("suspense", "close?period=2025-10&step=mend"):
        go_to(page, address)
        card = page.locator(".card", has=page.get_by_role("heading", name="Unknown customer"))
        expect(card.locator(".advice")).to_have_text(reason["advice"])

    go_to(page, "close?period=2025-10&step=review")
    finding = page.locator(".finding", has_text="0999")
    expect(finding.locator(".remedy")).to_have_text(reason["advice"])
    finding.get_by_role("button", name="Recycle").click()
    page.get_by_role("dialog").get_by_role("button", name="Recycle").click()
    expect(page.get_by_role("dialog").locator(".outcome")).to_contain_text("2 items")
