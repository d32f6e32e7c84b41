"""The console in a real browser, at one of two workers on a real broker."""

import uuid

import pytest
from playwright.sync_api import expect

from access_rater.hosting.local_kafka import free_port
from tests.support.browser import watched_page
from tests.support.deployment import Deployment
from tests.support.end_users import T583, connect
from tests.support.months import PENNY_COMPANY, minutes
from tests.support.processes import members_running

TOKEN = "a-token-for-this-test"
MARKUP = "<img src=x onerror=alert(1)>"

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def metrics_port():
    return free_port()


@pytest.fixture(scope="module")
def company(browser, tmp_path_factory, broker, metrics_port):
    """September is closed; October is open, and has 60 calls in suspense."""
    folder = tmp_path_factory.mktemp("console")
    (folder / "token").write_text(TOKEN + "\n")
    with Deployment(folder, broker, f"test-{uuid.uuid4().hex[:12]}.") as deployment:
        deployment.config.write_text(PENNY_COMPANY.replace("Zenith Networks", MARKUP))
        guarded = ["--console-token-file", folder / "token", "--metrics-port", metrics_port]
        deployment.start_worker(*guarded, name="seen")
        deployment.start_worker(name="unseen")
        deployment.publish(
            *(minutes(4000, "2025-09-10", id=f"s{n}") for n in range(30)),
            connect(T583, "residential", on="2025-08-01", account="A/1 & CO"),
            minutes(100, "2025-10-10", id="acme"),
            minutes(2000, "2025-10-11", id="zenith", cic="0902"),
            *(minutes(1, "2025-10-12", id=f"{MARKUP}{n}", cic="9999") for n in range(60)),
        )
        deployment.run("close", "--config", deployment.config, "--period", "2025-09")
        yield deployment


@pytest.fixture
def page(browser, company):
    login = {"username": "analyst", "password": TOKEN}
    url = f"http://127.0.0.1:{company.workers[0].port}/"
    with watched_page(browser, url, http_credentials=login) as page:
        yield page


def test_the_month_shows_every_customer_and_follows_new_traffic(page, company):
    expect(page.get_by_role("heading", name="October 2025")).to_be_visible()
    expect(page.get_by_role("row", name="ZENITH")).to_contain_text(f"{MARKUP}ZENITH2,000")
    expect(page.get_by_role("img", name="Sat, Oct 11: $2.69")).to_be_visible()
    expect(page.locator(".equation")).to_contain_text("93 received = 33 rated + 0 skipped + 60")

    page.get_by_label("Find a carrier").fill("long dist")
    expect(page.locator("tbody tr")).to_have_count(1)
    company.publish(minutes(50, "2025-10-13", id="more"))
    expect(page.locator("tbody tr")).to_contain_text("$1.50")
    expect(page.get_by_label("Find a carrier")).to_be_focused()
    expect(page.locator("#lag")).to_have_text("Up to date")


def test_a_customer_opens_down_to_the_arithmetic_of_a_line(page):
    page.get_by_label("Month", exact=True).select_option("2025-09")
    page.get_by_role("row", name="$1,200.00").click()
    page.get_by_role("button", name="ATL").click()
    expect(page.locator(".chip")).to_contain_text("ATL")
    page.get_by_role("row", name="interstate").click()
    expect(page.get_by_role("dialog")).to_contain_text("120,000 x 0.01 = 1,200")
    expect(page.get_by_role("dialog")).to_contain_text("1200.00 on 2025-09-ACME")


def test_a_subscriber_has_lines_and_no_usage_figures(page):
    page.get_by_label("Month", exact=True).select_option("2025-09")
    page.locator(".card", has_text="Subscribers").get_by_role("link", name="A/1 & CO").click()
    expect(page.locator(".tile")).to_have_text(["Revenue$7.21As now known"])
    page.get_by_role("row", name="common-line").click()
    expect(page.get_by_role("dialog")).to_contain_text("--customer='A/1 & CO'")
    expect(page.get_by_role("dialog")).to_contain_text("30 days = 1 month")


def test_suspense_pages_through_its_items_and_shows_them_as_text(page):
    page.get_by_role("link", name="Suspense 60").click()
    page.get_by_role("button", name="Next").click()
    expect(page.locator(".pager")).to_contain_text("51\N{EN DASH}60")
    page.locator("summary").first.click()
    expect(page.locator("details[open] pre")).to_contain_text(MARKUP)
    expect(page.locator("main img")).to_have_count(0)


def test_a_statement_can_be_read_saved_and_printed(page):
    page.get_by_role("link", name="Statements").click()
    page.get_by_role("link", name="Acme Long Distance").click()
    expect(page.get_by_role("row", name="orig-direct")).to_contain_text("$1,200.00")
    with page.expect_download() as saved:
        page.get_by_role("link", name="CSV").click()
    assert saved.value.suggested_filename == "2025-09-ACME.csv"
    assert ",120000,1200.00,current," in saved.value.path().read_text()
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Printable").click()
    expect(opened.value.locator(".due b")).to_contain_text("1,200.00")
    expect(opened.value.locator(".due")).to_have_css("display", "flex")


def test_the_form_rates_a_call_as_it_is_typed(page):
    page.get_by_role("link", name="Rate a call").click()
    page.get_by_label("Trunk").select_option("direct")
    page.get_by_label("Seconds").fill("90.6")
    expect(page.locator(".verdict")).to_have_text("$0.0151000000")
    page.get_by_label("Called number").fill("anonymous")
    expect(page.locator(".steps")).to_contain_text("the customer's PIU splits the call")
    page.get_by_label("An event as JSON").fill("{")
    expect(page.locator(".verdict")).to_have_text("malformed")


def test_the_metrics_port_needs_no_token_and_has_no_console(company, metrics_port):
    worker = company.workers[0]
    assert [worker.get(path)[0] for path in ("/", "/metrics", "/healthz")] == [401, 401, 200]
    paths = ("/", "/api/overview", "/metrics", "/healthz")
    assert [worker.get(path, metrics_port)[0] for path in paths] == [404, 404, 200, 200]


def test_the_api_refuses_other_sites_and_an_oversized_event(page, company):
    url = f"http://127.0.0.1:{company.workers[0].port}/api/explain"
    assert page.request.post(url, data="{}").status == 200
    assert page.request.post(url, headers={"Sec-Fetch-Site": "cross-site"}).status == 403
    assert page.request.post(url, data="x" * 70_000).status == 413


def test_only_a_worker_that_is_looked_at_runs_a_console_process(page, company):
    expect(page.locator("#company")).to_have_text("Test Telephone")
    groups = [worker.process.pid for worker in company.workers]
    assert [len(members_running(g, "access_rater.console.backend")) for g in groups] == [1, 0]
