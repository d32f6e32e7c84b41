import hashlib
import re
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

from access_rater.hosting.local_kafka import BrokerUnavailable, download, free_port
from access_rater.hosting.local_kafka.cache import cached
from access_rater.hosting.local_kafka.jars import Jar, locked_jars

CONTENT = b"the bytes of a jar" * 10_000
JAR = Jar("org.example", "thing", "1.0", len(CONTENT), hashlib.sha256(CONTENT).hexdigest())
PATH = "/maven/org/example/thing/1.0/thing-1.0.jar"


class Mirror(BaseHTTPRequestHandler):
    """Gives each of the server's `faults`, a status or a body, and after them the jar."""

    def do_GET(self):
        self.server.requests.append(self.path)
        answer = self.server.faults.pop(0) if self.server.faults else CONTENT
        if isinstance(answer, int):
            self.send_error(answer)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write(answer)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def mirror(tmp_path, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Mirror) as server:
        server.requests, server.faults = [], []
        address = f"http://127.0.0.1:{server.server_port}/maven/"
        monkeypatch.setenv("ACCESS_RATER_MAVEN_MIRROR", address)
        monkeypatch.setenv("ACCESS_RATER_CACHE_DIR", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(download, "RETRY_DELAYS_S", (0, 0))
        Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def test_lock_pins_kafka_and_gives_every_jar_a_sum_and_a_name_of_its_own():
    jars = locked_jars()
    assert "kafka_2.13-4.1.1.jar" in {jar.file_name for jar in jars}
    assert len({jar.file_name for jar in jars}) == len(jars)
    assert all(re.fullmatch("[0-9a-f]{64}", jar.sha256) for jar in jars)


def test_jar_is_downloaded_once(mirror):
    cached([JAR])
    assert cached([JAR])[0].read_bytes() == CONTENT
    assert mirror.requests == [PATH]


def test_users_of_one_cache_share_a_download(mirror):
    with ThreadPoolExecutor(4) as pool:
        contents = list(pool.map(lambda _: cached([JAR])[0].read_bytes(), range(4)))
    assert contents == [CONTENT] * 4
    assert mirror.requests == [PATH]


def test_damaged_jar_is_fetched_again():
    cached([JAR])[0].write_bytes(CONTENT[::-1])
    assert cached([JAR])[0].read_bytes() == CONTENT


@pytest.mark.parametrize("fault", [503, 429, CONTENT[:100]], ids=["down", "busy", "cut short"])
def test_passing_fault_is_retried(mirror, fault):
    mirror.faults = [fault, fault]
    assert cached([JAR])[0].read_bytes() == CONTENT


def test_jar_that_the_mirror_lacks_is_asked_for_once(mirror):
    mirror.faults = [404]
    with pytest.raises(BrokerUnavailable, match=r"thing-1\.0\.jar.*HTTP 404"):
        cached([JAR])
    assert mirror.requests == [PATH]


def test_jar_with_the_wrong_sum_never_enters_the_cache(mirror, tmp_path):
    mirror.faults = [CONTENT[::-1]] * 3
    with pytest.raises(BrokerUnavailable, match="SHA-256"):
        cached([JAR])
    assert list(tmp_path.rglob("thing*")) == []


def test_unreachable_mirror_names_the_setting(monkeypatch):
    monkeypatch.setenv("ACCESS_RATER_MAVEN_MIRROR", f"http://127.0.0.1:{free_port()}")
    with pytest.raises(BrokerUnavailable, match=r"refused.*ACCESS_RATER_MAVEN_MIRROR"):
        cached([JAR])


def test_folder_can_be_the_mirror(tmp_path, monkeypatch):
    source = tmp_path / JAR.repository_path
    source.parent.mkdir(parents=True)
    source.write_bytes(CONTENT)
    monkeypatch.setenv("ACCESS_RATER_MAVEN_MIRROR", tmp_path.as_uri())
    assert cached([JAR])[0].read_bytes() == CONTENT


@pytest.mark.parametrize("address", ["127.0.0.1/maven", "http://me:hunter2@127.0.0.1/maven"])
def test_unusable_mirror_address_is_refused_and_not_shown(address, monkeypatch):
    monkeypatch.setenv("ACCESS_RATER_MAVEN_MIRROR", address)
    with pytest.raises(BrokerUnavailable, match="must be the https://") as raised:
        cached([JAR])
    assert address not in str(raised.value)


def test_cache_that_cannot_be_written_names_the_setting(tmp_path):
    (tmp_path / "cache").write_text("a file in the way")
    with pytest.raises(BrokerUnavailable, match="ACCESS_RATER_CACHE_DIR"):
        cached([JAR])
