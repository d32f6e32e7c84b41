import os

import pytest

from access_rater.console import uploads as uploading
from access_rater.console.errors import Refusal
from access_rater.console.uploads import Uploads
from rating.errors import ConfigError


async def chunks(*parts):
    for part in parts:
        yield part


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("Master (2).csv", "Master (2).csv"),
        ("../../carrier.toml", "carrier.toml"),
        ("C:\\Users\\ann\\calls.csv", "calls.csv"),
        ("/", "upload"),
        ("..", "upload"),
        ("-", "upload"),
        (".upload", "upload"),
        ("a\0b\n<c>.csv", "a_b__c_.csv"),
        ("é" * 500 + ".csv", "é" * 73 + ".csv"),
    ],
)
async def test_a_name_is_never_a_path(tmp_path, given, kept):
    uploads = Uploads(tmp_path)
    upload = await uploads.receive(given, "ann", 0, chunks(b"a", b"b"))
    path = uploads.path_of(upload.id)
    assert (path, path.read_bytes()) == (tmp_path / "uploads" / upload.id / kept, b"ab")
    assert uploads.by_name(f"{path}:3") == f"{kept}:3"


@pytest.mark.parametrize(("parts", "status"), [((b"123", b"456"), 413), ((), 400)])
async def test_a_refused_upload_leaves_nothing(tmp_path, monkeypatch, parts, status):
    monkeypatch.setattr(uploading, "MAX_UPLOAD_BYTES", 5)
    with pytest.raises(Refusal) as refused:
        await Uploads(tmp_path).receive("a.csv", "ann", 0, chunks(*parts))
    assert (refused.value.status, list((tmp_path / "uploads").iterdir())) == (status, [])


async def test_only_old_uploads_are_cleared_away(tmp_path):
    uploads = Uploads(tmp_path)
    old, new = [await uploads.receive("a.csv", "ann", 0, chunks(b"a")) for _ in range(2)]
    os.utime(uploads.path_of(old.id).parent, (0, 0))
    uploads.clear_old()
    assert uploads.all() == [new]
    with pytest.raises(ConfigError, match="Upload it again"):
        uploads.path_of(old.id)
