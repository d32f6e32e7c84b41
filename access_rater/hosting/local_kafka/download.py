"""Fetches jars from a Maven repository. A file gets its name only once its checksum is right."""

import os
import re
import ssl
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from http.client import HTTPException
from pathlib import Path
from threading import Event
from urllib.error import HTTPError, URLError
from urllib.request import Request, urlopen

from access_rater.hosting.local_kafka.errors import BrokerUnavailable
from access_rater.hosting.local_kafka.jars import Jar
from access_rater.support.files import drafting
from access_rater.support.progress import Bar, progress

MAVEN_CENTRAL = "https://repo.maven.apache.org/maven2"
RETRY_DELAYS_S = (0.5, 1.5, 4.0)
_TIMEOUT_S = 15
_PARALLEL = 6
_CHUNK_BYTES = 64 * 1024
_REPOSITORY = re.compile(r"https?://[^/@\s]+(/\S*)?|file:///.+")


class _FetchError(Exception):
    def __init__(self, cause: str, *, may_pass: bool = True) -> None:
        super().__init__(cause)
        self.may_pass = may_pass


def download(jars: Sequence[Jar], folder: Path) -> None:
    """Puts the jars in the folder, which no other process may be writing to."""
    repository = _repository()
    largest_first = sorted(jars, key=lambda jar: -jar.size_bytes)
    give_up = Event()
    with progress("Downloading Kafka", sum(jar.size_bytes for jar in jars), "bytes") as bar:
        pool = ThreadPoolExecutor(_PARALLEL)
        try:
            jobs = [
                pool.submit(_fetch_with_retries, jar, repository, folder, bar, give_up)
                for jar in largest_first
            ]
            for job in as_completed(jobs):
                job.result()
        finally:
            give_up.set()
            pool.shutdown(cancel_futures=True)


def _repository() -> str:
    address = os.environ.get("ACCESS_RATER_MAVEN_MIRROR") or MAVEN_CENTRAL
    if not _REPOSITORY.fullmatch(address):
        # The value is not shown, since it may hold a password.
        raise BrokerUnavailable(
            "ACCESS_RATER_MAVEN_MIRROR must be the https://, http:// or file:/// address "
            "of a Maven repository, with no user name or password in it."
        )
    return address.rstrip("/")


def _fetch_with_retries(jar: Jar, repository: str, folder: Path, bar: Bar, give_up: Event) -> None:
    for delay_s in (*RETRY_DELAYS_S, None):
        try:
            _fetch(jar, repository, folder, bar, give_up)
            return
        except _FetchError as error:
            if delay_s is None or not error.may_pass or give_up.wait(delay_s):
                raise BrokerUnavailable(
                    f"Cannot download {jar.file_name} from {repository}: {error}. Check the "
                    "network and HTTPS_PROXY, or set ACCESS_RATER_MAVEN_MIRROR to a mirror "
                    "of Maven Central that this machine can reach."
                ) from error


def _fetch(jar: Jar, repository: str, folder: Path, bar: Bar, give_up: Event) -> None:
    received = 0
    try:
        with drafting(folder / jar.file_name, folder / f"{jar.file_name}.part") as draft:
            with draft.open("wb") as file:
                for chunk in _chunks(f"{repository}/{jar.repository_path}"):
                    received += file.write(chunk)
                    bar.advance(len(chunk))
                    if received > jar.size_bytes or give_up.is_set():
                        break
            if not jar.is_intact_at(draft):
                raise _FetchError("what arrived does not have the locked SHA-256 sum")
    except _FetchError:
        bar.advance(-received)
        raise


def _chunks(url: str) -> Iterator[bytes]:
    request = Request(url, headers={"User-Agent": "access-rater"})
    try:
        with urlopen(request, timeout=_TIMEOUT_S) as response:
            while chunk := response.read(_CHUNK_BYTES):
                yield chunk
    except HTTPError as error:
        error.close()
        busy = error.code in (408, 429) or error.code >= 500
        raise _FetchError(f"HTTP {error.code} {error.reason}", may_pass=busy) from error
    except URLError as error:
        if isinstance(error.reason, ssl.SSLCertVerificationError):
            cause = "its certificate is not trusted (SSL_CERT_FILE names the authorities to trust)"
            raise _FetchError(cause, may_pass=False) from error
        raise _FetchError(str(error.reason), may_pass=url.startswith("http")) from error
    except (OSError, HTTPException, ValueError) as error:
        raise _FetchError(str(error)) from error
