"""Three switches' files with their usual faults, watched through a real broker to a close."""

import subprocess
from contextlib import ExitStack

import confluent_kafka

from tests.support.billing import summed
from tests.support.company import COMPANY, body_of, timed_call, write_events
from tests.support.deployment import COMMAND, eventually, json_lines
from tests.support.switches import asterisk_row, freeswitch_row, ribbon_record

DEFAULTS = 'office = "ATL", routing = "direct"'
SOURCES = f"""
[sources.pbx]
format = "asterisk"
defaults = {{ {DEFAULTS}, customer = "ACME" }}
prefixes = {{ "9" = "" }}
rules = [
  {{ match = {{ channel = "PJSIP/acme-*" }}, direction = "terminating" }},
  {{ match = {{ dstchannel = "PJSIP/acme-*" }}, direction = "originating" }},
]
[sources.fs]
format = "freeswitch-csv"
defaults = {{ {DEFAULTS}, customer = "ZENITH", direction = "originating" }}
[sources.sbc]
format = "ribbon"
defaults = {{ {DEFAULTS}, customer = "ZENITH", direction = "terminating" }}
"""
CALLS = range(20)
UNANSWERED = {"end": "2026-11-20 10:00:12", "duration": "5", "billsec": "0", "answer": ""}


def rung(number, phone, **cells):
    channels = {"channel": f"PJSIP/acme-{number:08x}", "dstchannel": f"PJSIP/{phone}-{number:08x}"}
    return asterisk_row(f"1795186807.{number}", src="2125550100", **channels, **cells)


def parts():
    """Each source's file in two parts. Every call of 65 seconds has rows in both."""
    never = UNANSWERED | {"answer": "1970-01-01 00:00:00", "disposition": "NO ANSWER"}
    late = {"start": "2026-11-20 10:00:08", "duration": "64"}
    return {
        "pbx": (
            [rung(n, phone, **never) for n in CALLS for phone in (101, 102)],
            [
                *(rung(n, 103) for n in CALLS),
                asterisk_row("1795186807.98", dst="93125550101"),
                rung(99, 101, end="2026-11-20 11:01:12"),
            ],
        ),
        "fs": (
            [freeswitch_row(uuid=f"b{n}", bleg=f"a{n}" * (n % 2), **late) for n in CALLS],
            [freeswitch_row(uuid=f"a{n}", bleg=f"b{n}") for n in CALLS],
        ),
        "sbc": (
            [ribbon_record("ATTEMPT", {3: hex(n)}) for n in CALLS],
            [
                ribbon_record("STOP", {3: hex(n), 21: "4045550101;npdi", 20: "2125550100"})
                for n in CALLS
            ],
        ),
    }


def watch(deployment, source, stack):
    options = ["--config", deployment.config, "--partitions", deployment.partitions]
    options += ["--source", source, "--watch", deployment.folder / source, "--settle", 0.1]
    options += ["--state", deployment.folder / f"{source}.state", *deployment.kafka_arguments]
    line = [*COMMAND, "publish", *map(str, options)]
    stack.callback(stack.enter_context(subprocess.Popen(line, env=deployment.environment)).kill)


def test_watched_files_close_to_what_rate_gives_and_reconcile(deployment):
    def append(half):
        for source, halves in parts().items():
            (deployment.folder / source).mkdir(exist_ok=True)
            with (deployment.folder / source / "Master.csv").open("a") as file:
                file.write("".join(halves[half]).replace("2026", "2025"))
        return sum(len(rows) for halves in parts().values() for rows in halves[: half + 1])

    deployment.partitions = 3
    deployment.config.write_text(COMPANY + SOURCES)
    worker = deployment.start_worker().wait_until_ready()
    with ExitStack() as watchers:
        rows = append(0)
        for source in parts():
            watch(deployment, source, watchers)
        eventually(lambda: len(deployment.records("cdr")) == rows)
        deployment.totals()
        assert worker.stop() == 0
        deployment.start_worker(name="with no local state")
        rows = append(1)
        eventually(lambda: len(deployment.records("cdr")) == rows)

    event = timed_call(600_000, "2025-11-10T15:00:00Z", routing="tandem", carrier_channel="x")
    wrapped = {"schema": None, "payload": event}
    producer = confluent_kafka.Producer({"bootstrap.servers": deployment.broker})
    for value in (b"\0\0\0\0\x07" + body_of(wrapped), body_of(event), None):
        producer.produce(deployment.prefix + "cdr", value, b"key")
    assert producer.flush(30) == 0
    deployment.run("close", "--config", deployment.config, "--period", "2025-11")

    outs = [
        deployment.rate_offline(write_events(deployment.folder / "wrapped.jsonl", [wrapped])),
        *(deployment.rate_offline("--source", name, deployment.folder / name) for name in parts()),
    ]
    lines = [line for out in outs for line in json_lines((out / "totals.jsonl").read_text())]
    assert sum(int(line["exact_quantity"]) for line in lines) == 600_000 + 61 * 65_000
    statements = deployment.records("statements")
    assert summed(line for statement in statements for line in statement["lines"]) == summed(lines)
    assert [item["reason"] for item in deployment.records("suspense")] == ["duration_disagrees"]
    deployment.run("reconcile")
