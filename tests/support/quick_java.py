"""Writes, in the folder that it is given, a `java` that starts Kafka in about half the time.

It is the usual Java with an archive of Kafka's classes, already parsed and verified. Java does
without an archive that no longer fits it or the jars.
"""

import asyncio
import logging
import os
import shlex
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from access_rater.hosting.local_kafka import BrokerUnavailable, LocalKafka
from access_rater.hosting.local_kafka.cache import cached
from access_rater.hosting.local_kafka.jars import locked_jars
from access_rater.hosting.local_kafka.java import find_java
from access_rater.hosting.local_kafka.jvm import Jvm
from tests.support.round_trip import commit_record, read_records
from topics.client.connection import Connection


def write_launcher(folder, java, option):
    (folder / "java").write_text(f'#!/bin/sh\nexec {shlex.join([str(java), option])} "$@"\n')
    (folder / "java").chmod(0o755)


def classes_of_a_short_run(java, scratch):
    """The lines of a class list, from a broker that is formatted, written to, read and stopped."""
    write_launcher(scratch, java, f"-XX:DumpLoadedClassList={scratch}/%p.classes")
    os.environ["PATH"] = f"{scratch}{os.pathsep}{os.environ['PATH']}"
    with LocalKafka(scratch / "kafka") as kafka:
        asyncio.run(commit_record(Connection(kafka.bootstrap), "calls", b"call"))
        asyncio.run(read_records(Connection(kafka.bootstrap), "calls", 1))
    lines = (line for path in scratch.glob("*.classes") for line in path.read_text().splitlines())
    # Each process numbers its classes anew. The numbers matter only for those with a "source".
    return dict.fromkeys(line.partition(" id: ")[0] for line in lines if " source: " not in line)


def main(folder):
    java, jars = find_java(), cached(locked_jars())
    archive = f"-XX:SharedArchiveFile={folder / 'kafka.jsa'}"
    with TemporaryDirectory() as scratch:
        (folder / "classes").write_text("\n".join(classes_of_a_short_run(java, Path(scratch))))
    with closing(Jvm(java, jars)) as jvm:
        options = ["-Xshare:dump", "-XX:SharedClassListFile=classes", archive]
        if jvm.launch(options, folder / "log").wait() != 0:
            raise BrokerUnavailable(f"Java could not archive its classes. See {folder / 'log'}.")
    write_launcher(folder, java, archive)


if __name__ == "__main__":
    logging.disable()  # aiokafka complains of a topic that it is about to make
    target = Path(sys.argv[1]).absolute()
    target.mkdir(exist_ok=True)
    try:
        main(target)
    except BrokerUnavailable as error:  # The tests that need Kafka judge whether that matters.
        print(f"The tests will use Java as it is. {error}")
