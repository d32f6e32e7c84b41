import subprocess
import sys
import threading

from access_rater.support.locks import is_locked, try_lock, wait_for_lock


def test_shared_locks_keep_out_only_the_exclusive_one(tmp_path):
    path = tmp_path / "lock"
    with path.open("w") as first, path.open() as second, path.open() as third:
        assert try_lock(first, shared=True)
        assert try_lock(second, shared=True)
        assert not try_lock(third)
        assert not is_locked(path)


def test_a_missing_file_is_not_locked_and_is_not_made(tmp_path):
    assert not is_locked(tmp_path / "lock")
    assert not list(tmp_path.iterdir())


def test_waiting_for_a_lock_ends_when_its_holder_closes_the_file(tmp_path):
    path = tmp_path / "lock"
    with path.open("w") as holder, path.open() as waiter:
        assert try_lock(holder)
        (waiting := threading.Thread(target=wait_for_lock, args=[waiter])).start()
        waiting.join(0.1)
        assert waiting.is_alive()
        holder.close()
        waiting.join()
        assert is_locked(path)


def test_a_child_that_is_passed_the_file_holds_the_lock_until_it_ends(tmp_path):
    path, command = tmp_path / "lock", [sys.executable, "-c", "import sys; sys.stdin.read()"]
    with path.open("w") as file:
        wait_for_lock(file)
        child = subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[file.fileno()])
    with child:
        assert is_locked(path)
    assert not is_locked(path)
