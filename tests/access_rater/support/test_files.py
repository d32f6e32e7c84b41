import os
import stat

import pytest

from access_rater.support.files import (
    claim_private_folder,
    drafting,
    make_private_folder,
    write_atomically,
    writing_durably,
)


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_a_new_folder_is_private_and_an_existing_one_keeps_its_mode(tmp_path):
    make_private_folder(folder := tmp_path / "parent" / "folder")
    assert mode(folder) == 0o700
    folder.chmod(0o750)
    make_private_folder(folder)
    assert mode(folder) == 0o750


def test_a_claimed_folder_is_closed_to_others_and_a_link_is_not_claimed(tmp_path):
    (folder := tmp_path / "folder").mkdir()
    folder.chmod(0o755)
    (tmp_path / "link").symlink_to(folder)
    assert not claim_private_folder(tmp_path / "link")
    assert mode(folder) == 0o755
    assert claim_private_folder(folder)
    assert mode(folder) == 0o700


def test_a_reader_keeps_the_old_contents_of_a_file_that_is_written_atomically(tmp_path):
    write_atomically(path := tmp_path / "job.json", b"old")
    with path.open("rb") as reader:
        write_atomically(path, b"new")
        assert (reader.read(), path.read_bytes()) == (b"old", b"new")
    assert list(tmp_path.iterdir()) == [path]


def test_a_draft_that_fails_is_removed_and_the_file_is_as_it_was(tmp_path):
    (path := tmp_path / "bill.pdf").write_text("old")

    def fail_halfway():
        with drafting(path) as draft:
            draft.write_text("half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail_halfway()
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_a_durable_file_is_private_and_on_the_disk_before_it_has_its_name(tmp_path, monkeypatch):
    path, synced = tmp_path / ("x" * 255), []
    monkeypatch.setattr(os, "fsync", lambda file: synced.append((os.fstat(file), path.exists())))
    with writing_durably(path) as file:
        file.write(b"backup")
    (of_file, named_early), (of_folder, named) = synced
    assert (of_file.st_size, named_early) == (6, False)
    assert (of_folder.st_ino, named) == (tmp_path.stat().st_ino, True)
    assert (mode(path), list(tmp_path.iterdir())) == (0o600, [path])
