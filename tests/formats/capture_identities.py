"""Records what a release makes of the files in `first-identities/`.

    PYTHONPATH=. python tests/formats/capture_identities.py CHECKOUT

CHECKOUT holds release f78aa90. The committed `records.jsonl` is never changed.
"""

import base64
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from access_rater.hosting.local_kafka import LocalKafka
from tests.support.deployment import Deployment

SAMPLE = Path(__file__).parent / "first-identities"
FILES = ("pbx.csv", "sbc.act", "fs.csv", "legs.json", "zones.csv", "export.jsonl", "events.jsonl")


def source_of(name):
    """Each file is named for its source."""
    return None if name == "events.jsonl" else Path(name).stem


def capture(checkout):
    released = ["env", f"PYTHONPATH={checkout}", sys.executable, "-P", "-m", "access_rater"]
    with (
        tempfile.TemporaryDirectory() as name,
        LocalKafka(Path(name) / "kafka") as kafka,
        Deployment(Path(name), kafka.bootstrap, "", partitions=3) as deployment,
    ):

        def command(*words):
            subprocess.run([*released, *words, *deployment.kafka_arguments], cwd=SAMPLE, check=True)

        shutil.copy(SAMPLE / "carrier.toml", deployment.config)
        deployment.start_worker(command=released).wait_until_ready()
        for file in FILES:
            source = ["--source", source_of(file)] if source_of(file) else []
            command("publish", "--config", "carrier.toml", "--partitions", "3", *source, file)
        command("close", "--config", "carrier.toml", "--period", "2026-11", "--accept-unbilled")
        listing = "from topics.names import Topics; print(*Topics('').keeping)"
        topics = subprocess.check_output([*released[:4], "-c", listing], text=True).split()
        with (SAMPLE / "records.jsonl").open("x") as file:
            for topic in topics:
                for record in deployment.messages(topic):
                    parts = (record.key(), record.value())
                    texts = (part and base64.b64encode(part).decode() for part in parts)
                    print(json.dumps([topic, record.partition(), *texts]), file=file)


if __name__ == "__main__":
    capture(Path(sys.argv[1]).resolve())
