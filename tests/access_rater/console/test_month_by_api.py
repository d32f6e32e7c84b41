"""A month's work through the API of a real worker, checked against the commands."""

import csv
import io
import json
import zipfile

from tests.support.accounts import DOLLAR_COMPANY
from tests.support.api_client import Client
from tests.support.deployment import eventually, json_lines, run
from tests.support.months import minutes
from tests.support.subscribers import row, source, text_of

COMPANY = DOLLAR_COMPANY + '\n[receivables]\nsince = "2025-10"\n' + source()
MONTH = {"period": "2025-10"}


def calls(*events):
    return "".join(f"{json.dumps(event)}\n" for event in events).encode()


def call(event_id, count, **fields):
    return minutes(count, "2025-10-10", id=event_id, **fields)


def confirm(client, dry_run, **more):
    body = {name: value for name, value in dry_run["asked"].items() if value is not None}
    return client.post(dry_run["route"].removeprefix("/api/"), **body | more, confirm=dry_run["id"])


def test_a_month_goes_from_an_upload_to_a_payment_and_the_trail_has_it_all(deployment):
    deployment.config.write_text(COMPANY)
    worker = deployment.start_worker().wait_until_ready()
    adding = ("users", "add", "ann", "--role", "manager", *deployment.kafka_arguments)
    run(*adding, input="a long password\n")
    ann = Client(worker.port)
    assert ann.sign_in("ann", "a long password").status == 200

    files_in(ann)
    mend(ann, deployment)
    close(ann, deployment)
    hand_out_bills(ann, deployment)
    take_payment(ann, deployment)

    trail = ann.get("trail", limit=100)["rows"][::-1]
    assert [(entry["via"], entry["action"], entry["outcome"]) for entry in trail] == [
        ("command", "users add", "done"),
        ("console", "sign in", "done"),
        ("console", "publish", "done"),
        ("console", "lines sync", "done"),
        ("command", "publish", "done"),
        ("console", "recycle --write-off", "done"),
        ("console", "recycle", "done"),
        ("console", "rerate", "done"),
        ("console", "void", "done"),
        ("console", "close", "failed"),
        ("console", "close", "done"),
        ("console", "payment", "done"),
        ("command", "payment", "done"),
    ]
    assert "suspense" in trail[10]["details"]["accepted_findings"]
    void = trail[8]
    assert (void["who"], void["details"], void["note"]) == ("ann", {"ids": "b"}, "A test call")
    assert "Traceback" not in worker.log


def files_in(ann):
    events = call("a", 100), call("b", 7), call("c", 20, cic="0999"), call("d", 5, cic="0998")
    upload = ann.upload("../../etc/october.jsonl", calls(*events))
    assert upload["name"] == "october.jsonl"
    preview = ann.job("preview", upload=upload["id"])["result"]
    assert preview["lines"][0] == "october.jsonl:1: rated for ACME as orig-direct"
    assert ann.job("publish", upload=upload["id"])["result"]["records"] == 4

    sheet = ann.upload("subs.csv", text_of(row(1)).encode())
    dry_run = ann.job("sync", upload=sheet["id"], source="subs", as_of="2025-11-01")
    assert [change["action"] for change in dry_run["result"]["rows"]] == ["connect"]
    ann.ended(confirm(ann, dry_run))
    assert [line["account"] for line in ann.get("lines-in-service")["rows"]] == ["A1"]


def mend(ann, deployment):
    (reason,) = ann.get("suspense-causes")
    (cause,) = (each["cause"] for each in reason["causes"] if "0998" in each["cause"])
    dry_run = ann.job("write-off", reason=reason["reason"], cause=cause)
    deployment.publish(call("unseen", 3, cic="0998"))
    body = {"reason": reason["reason"], "cause": cause, "confirm": dry_run["id"]}
    assert ann.send("POST", "/api/write-off", body).status == 400  # It has no note.
    assert ann.send("POST", "/api/write-off", body | {"cause": "x", "note": "n"}).status == 400
    result = ann.ended(confirm(ann, dry_run, note="Not ours"))["result"]
    assert (result["count"], result["still_suspended"]) == (1, {"unknown_customer": 2})

    was = ann.get("overview")["config"]
    mended = COMPANY.replace('["0901"]', '["0901", "0999"]').replace('"1.00"', '"2.00"')
    deployment.config.write_text(mended)
    eventually(lambda: ann.get("overview")["config"] != was)
    actions = {f["check"]: f["action"] for f in ann.job("review", **MONTH)["result"]["findings"]}
    assert actions["stale_prices"] == {"route": "/api/rerate", "body": MONTH, "cause": None}
    assert actions["suspense"]["route"] == "/api/recycle"
    result = ann.job("recycle", **actions["suspense"]["body"])["result"]
    assert result["still_suspended"] == {"unknown_customer": 1}
    dry_run = ann.job("rerate", **MONTH)
    assert dry_run["result"]["rows"][0]["difference"] == "107.00"
    done = ann.ended(confirm(ann, dry_run))
    assert (done["result"]["rows"], done["notices"]) == (dry_run["result"]["rows"], [])


def close(ann, deployment):
    early = ann.job("close", **MONTH, bill_date="2025-11-03")
    assert early["result"]["total"] == "254.00"
    ann.ended(confirm(ann, ann.job("void", ids=["B"]), note="A test call"))
    ann.ended(confirm(ann, early), "stale")
    assert deployment.records("manifests") == []

    dry_run, other = ann.job("close", **MONTH, bill_date="2025-11-03"), ann.job("close", **MONTH)
    closing = confirm(ann, dry_run)
    assert confirm(ann, dry_run)["id"] == closing["id"]
    assert ann.send("POST", "/api/close", MONTH | {"confirm": other["id"]}).status == 409
    assert ann.get("jobs")["rows"][0]["id"] == closing["id"]
    done = ann.ended(closing)
    result = done["result"]
    assert result["statements"] == dry_run["result"]["statements"] == 2  # Zenith's is empty.
    assert not any("differs" in notice for notice in done["notices"])
    (manifest,) = deployment.records("manifests")
    assert dry_run["result"]["total"] == result["total"] == manifest["total"] == "240.00"
    assert "suspense" in [finding["check"] for finding in manifest["findings"]]


def hand_out_bills(ann, deployment):
    out = deployment.folder / "bills"
    deployment.run("bills", "--period", "2025-10", "--out", out)
    written = {file.name: file.read_bytes() for file in out.iterdir()}
    archive = zipfile.ZipFile(io.BytesIO(ann.get("job-file", id=ann.job("bills", **MONTH)["id"])))
    assert {name: archive.read(name) for name in archive.namelist()} == written
    assert ann.get("bill.pdf", **MONTH, customer="acme") == written["2025-10-ACME.pdf"]
    assert ann.get("register.csv", **MONTH) == written["register.csv"]
    job = ann.job("dispute-calls", **MONTH, customer="ACME")
    rows = csv.DictReader(io.StringIO(ann.get("job-file", id=job["id"]).decode()))
    assert sorted(each["seconds"] for each in rows) == ["1200", "6000"]
    assert job["result"]["adds_up"]


def take_payment(ann, deployment):
    paid = {"customer": "ACME", "amount": "$200.00", "date": "2025-11-20", "reference": "77"}
    assert ann.post("payment", **paid)["rows"][0]["balance"] == "40.00"
    again = deployment.run("pay", *(f"--{name}={v}" for name, v in paid.items()), "--format=json")
    assert json_lines(again.stdout)[0]["status"] == "already recorded"
    assert ann.get("aging", date="2025-12-20")["total"]["over_30"] == "40.00"
