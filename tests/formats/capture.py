"""Records a small deployment in today's formats: `python -m tests.formats.capture v2`.

Run it once for each new format version. A folder that has been committed is never changed.
"""

import base64
import json
import shutil
import sys
import tarfile
import tempfile
from pathlib import Path

from access_rater.hosting.local_kafka import LocalKafka
from access_rater.sources.bookmarks import Bookmark, open_bookmarks
from tests.support.company import lnp_query, timed_call, toll_free_query, write_events
from tests.support.deployment import Deployment
from tests.support.end_users import VA_WV, WITH_USF, connect, service
from topics.names import Topics

OCTOBER = "2026-10-10T15:00:00Z"
CONTRACT = 'contract_rates = [{ element = "orig-direct", rate = "0.01", effective = 2026-01-01 }]\n'
EVENTS = [
    *(timed_call(6_000_000, OCTOBER, id=f"call-{n}") for n in range(4)),
    timed_call(6_000_000, OCTOBER, id="zenith", cic="0902", called_number="8005550100"),
    timed_call(6_000_000, OCTOBER, id="rerated", cic="0902"),
    timed_call(6_000_000, OCTOBER, id="open", cic="9999"),
    timed_call(60_000, OCTOBER, id="written-off", office="GONE"),
    lnp_query(at=OCTOBER, portable_nxx=False),
    toll_free_query(at=OCTOBER, call_id="c1"),
    connect(VA_WV, "business"),
    service(VA_WV, "pic-change", "2026-10-05", method="manual"),
]


def operate(deployment):
    def command(name, *arguments):
        deployment.run(name, "--config", "carrier.toml", *arguments, cwd=deployment.folder)

    deployment.config.write_text(WITH_USF)
    worker = deployment.start_worker()
    write_events(deployment.folder / "events.jsonl", EVENTS)
    write_events(deployment.folder / "copy.jsonl", [timed_call(9_000_000, OCTOBER, id="call-1")])
    command("publish", "--partitions", deployment.partitions, "events.jsonl")
    command("close", "--period", "2026-10")
    command("publish", "copy.jsonl")
    deployment.config.write_text(WITH_USF.replace("[[usf_factors]]", CONTRACT + "[[usf_factors]]"))
    command("recycle", "--replace")
    command("recycle", "--write-off", "--id", "written-off", "--note", "no such office")
    command("recycle")
    command("void", "--id", "call-0", "--note", "a test call")
    command("rerate", "--period", "2026-10")
    assert worker.stop() == 0
    return next(worker.data_dir.rglob("tables"))


def anonymous(entry):
    entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
    return None if Path(entry.name).name.startswith("LOG") else entry


def capture(out):
    out.mkdir()
    with (
        tempfile.TemporaryDirectory() as name,
        LocalKafka(Path(name) / "kafka") as kafka,
        Deployment(Path(name), kafka.bootstrap, "") as deployment,
    ):
        with tarfile.open(out / "local-state.tar.gz", "w:gz") as archive:
            archive.add(operate(deployment), "tables", filter=anonymous)
        for file in ("carrier.toml", "events.jsonl"):
            shutil.copy(deployment.folder / file, out)
        with (out / "records.jsonl").open("w") as file:
            for topic in Topics("").keeping:
                for record in deployment.messages(topic):
                    parts = (
                        part and base64.b64encode(part).decode()
                        for part in (record.key(), record.value())
                    )
                    print(json.dumps([topic, record.partition(), *parts]), file=file)
    with open_bookmarks(out / "watch.sqlite", "folder") as bookmarks:
        bookmarks.put("file", Bookmark(size=100, offset=80, lines=4))


if __name__ == "__main__":
    capture(Path(__file__).parent / sys.argv[1])
