"""Clerks take a month from a file to a payment in a real browser, at a worker on a real broker."""

import csv
import json
import uuid
import zipfile
from decimal import Decimal

import pytest
from playwright.sync_api import expect

from tests.support.accounts import KEEPING_COMPANY
from tests.support.browser import off_screen, watched_page
from tests.support.company import write_events
from tests.support.deployment import Deployment, eventually, json_lines, run
from tests.support.end_users import usf
from tests.support.facilities import facility
from tests.support.months import minutes
from tests.support.subscribers import row, source, text_of

PASSWORD = "a long enough password"
MARKUP = "<img src=x onerror=alert(1)>"
NARROW = {"width": 390, "height": 800}
COMPANY = KEEPING_COMPANY + usf("2025-Q4", "38.1") + source("subscribers")

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def company(browser, tmp_path_factory, broker):
    folder = tmp_path_factory.mktemp("month")
    with Deployment(folder, broker, f"test-{uuid.uuid4().hex[:12]}.", partitions=1) as company:
        company.config.write_text(COMPANY)
        company.start_worker().wait_until_ready()
        for name, role in (("mia", "manager"), ("vic", "viewer")):
            options = ["--role", role, *company.kafka_arguments]
            run("users", "add", name, *options, input=PASSWORD, env=company.environment)
        yield company


def visit(browser, company, address="", **options):
    return watched_page(browser, f"http://127.0.0.1:{company.workers[0].port}/{address}", **options)


def sign_in(page, name, password=PASSWORD):
    page.get_by_label("Name").fill(name)
    page.get_by_label("Password").fill(password)
    page.keyboard.press("Enter")


def press(within, name):
    within.get_by_role("button", name=name, exact=True).click(timeout=60_000)


def dismiss(page, outcome):
    expect(page.get_by_role("dialog").locator(".outcome.good")).to_contain_text(outcome)
    page.keyboard.press("Escape")


def go_to(page, step):
    page.get_by_role("list", name="Steps").get_by_role("link", name=step).first.click()


def send_in(page, path, source):
    page.get_by_label("File", exact=True).set_input_files(path)
    page.get_by_label("Where it is from").select_option(source)
    press(page, "See how it will be read")


def saved(page, link):
    with page.expect_download(timeout=60_000) as download:
        link.click(timeout=60_000)
    return download.value.path()


def test_a_month_goes_from_an_uploaded_file_to_a_payment(browser, company):
    calls = [minutes(605, f"2025-10-{day:02}", id=f"c{day}") for day in range(1, 32)]
    stray = minutes(20, "2025-10-09", id=MARKUP, cic="0999")
    switch_file = write_events(company.folder / "october.jsonl", [*calls, stray])
    sheet = company.folder / "subscribers.csv"
    sheet.write_text(text_of(row(1, name=MARKUP)))

    with visit(browser, company, "#/close?period=2025-10", expected=[400, 401]) as page:
        dialog = page.get_by_role("dialog")
        sign_in(page, "mia", "not her password")
        expect(page.locator(".problem")).to_contain_text("password")
        sign_in(page, "mia")

        send_in(page, switch_file, " ")
        expect(dialog).to_contain_text("october.jsonl:1: rated for ACME")
        dialog.get_by_role("button", name="Publish this file").dblclick()
        dismiss(page, "32")
        expect(page.locator(".stepper")).to_contain_text("31 of 31 days")
        send_in(page, sheet, "subscribers")
        dialog.get_by_label("The sheet is true from").fill("2025-10-01")
        press(dialog, "See what the sheet changes")
        press(dialog, "Make 1 change")
        dismiss(page, "1 connect")

        go_to(page, "Review")
        finding = page.locator(".finding", has_text="0999")
        expect(finding).to_contain_text("at october.jsonl:32")
        expect(finding).to_contain_text("20 minutes")
        company.config.write_text(COMPANY.replace('["0901"]', '["0901", "0999"'))
        expect(page.locator("#refusal")).to_contain_text("carrier.toml")
        company.config.write_text(COMPANY.replace('["0901"]', '["0901", "0999"]'))
        expect(page.locator("#refusal")).to_be_hidden()
        press(finding, "Recycle")
        press(dialog, "Recycle")
        dismiss(page, "1 item")
        expect(page.locator(".stepper")).to_contain_text("No suspense")
        expect(page.locator("main .outcome")).to_be_visible()
        expect(finding).to_have_count(0)

        go_to(page, "Close")
        page.get_by_label("Bill date").fill("2025-11-03")
        press(page, "See what the close will bill")
        expect(dialog.get_by_role("row", name="ACME")).to_contain_text("$18,775.00")
        page.reload()
        foreseen = dialog.locator(".sum strong").inner_text()
        assert company.records("manifests") == []
        for accepted in dialog.get_by_role("checkbox").all():
            accepted.check()
        dialog.get_by_label("Note").fill(MARKUP)
        press(dialog, "Close October 2025")
        dismiss(page, "2025-10 is closed")

        go_to(page, "Bills")
        pdf = saved(page, page.get_by_role("row", name="ACME").get_by_role("link", name="PDF"))
        register = saved(page, page.get_by_role("link", name="Download the register"))
        press(page, "Download all bills")
        all_bills = saved(page, dialog.get_by_role("link", name="Save"))
        page.keyboard.press("Escape")
        written = company.folder / "bills"
        company.run("bills", "--period", "2025-10", "--out", written)
        assert pdf.read_bytes() == (written / "2025-10-ACME.pdf").read_bytes()
        assert register.read_bytes() == (written / "register.csv").read_bytes()
        with zipfile.ZipFile(all_bills) as archive:
            assert len(archive.namelist()) == len(list(written.iterdir()))
        bills = csv.DictReader(register.read_text("utf-8-sig").splitlines())
        assert foreseen == f"${sum(Decimal(bill['total']) for bill in bills):,}"

        go_to(page, "Payments")
        press(page, "Record a payment")
        for label, text in {"Customer": "acme", "Amount": "lots", "Reference": "10442"}.items():
            dialog.get_by_label(label).fill(text)
        press(dialog, "Record the payment")
        expect(dialog.get_by_role("alert")).to_contain_text("lots")
        dialog.get_by_label("Amount").fill("$10,000.25")
        page.keyboard.press("Enter")
        dismiss(page, "recorded")
        expect(page.get_by_role("row", name="ACME").locator(".amount")).to_have_text("$8,774.75")
        account = json_lines(
            company.run("account", "--customer", "ACME", "--format", "json").stdout
        )
        assert [entry["balance"] for entry in account] == ["18775.00", "8774.75"]

        a_forgotten_facility_is_rerated_into_the_closed_month(page, company)

        page.get_by_role("link", name="Audit trail").click()
        expect(page.get_by_role("row", name=MARKUP)).to_contain_text("mia")
        expect(
            page.get_by_role("row", name="october.jsonl").filter(has_text="Publish")
        ).to_have_count(1)
        expect(page.locator("main img")).to_have_count(0)
        press(page, "Sign out")
        expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
        expect(page.get_by_role("link", name="Audit trail")).to_have_count(0)

    a_viewer_can_read_it_all_on_a_phone(browser, company)


def a_forgotten_facility_is_rerated_into_the_closed_month(page, company):
    def config_in_use():
        return json.loads(company.workers[0].get("/api/overview")[1])["config"]

    was, dialog = config_in_use(), page.get_by_role("dialog")
    company.config.write_text(
        company.config.read_text() + facility(effective="2025-10-01", rate="100.00")
    )
    eventually(lambda: config_in_use() != was)
    go_to(page, "Mend")
    press(page, "Rerate…")
    press(dialog, "See what would change")
    expect(dialog).to_contain_text("0 events would change, but monthly charges would")
    expect(dialog.get_by_role("row", name="ACME")).to_contain_text("$18,875.00")
    press(dialog, "Rerate")
    dismiss(page, "0 events changed, but monthly charges did")


def a_viewer_can_read_it_all_on_a_phone(browser, company):
    pages = {
        "close?period=2025-10&step=files": "A clerk or a manager can do this.",
        "close?period=2025-10&step=mend": "Nothing is in suspense.",
        "close?period=2025-11&step=close": "A manager can do this.",
        "close?period=2025-10&step=payments": "$8,774.75",
        "month?period=2025-10": "Acme Long Distance",
        "statements?period=2025-10&customer=ACME": "$18,775.00",
        "accounts?customer=ACME": "10442",
        "calls?id=c9": "605",
        "rates?on=2025-10-09&office=ATL&customer=ACME": "Contract",
        "lines": MARKUP,
    }
    harmless = {"Look up an account", "Calls for a dispute", "Find calls", "Find the call"}
    harmless |= {"Show the rates", "Previous", "Next"}
    with visit(browser, company, "#/sign-in", viewport=NARROW) as page:
        sign_in(page, "vic")
        expect(page.locator(".stepper")).to_be_visible()
        for address, words in pages.items():
            page.goto(f"{page.url.partition('#')[0]}#/{address}")
            expect(page.locator("main")).to_contain_text(words)
            assert off_screen(page) == [], address
            assert set(page.locator("main button.button").all_inner_texts()) <= harmless
