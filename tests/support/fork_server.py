"""Imports the modules that are named as its arguments, and forks a process for each request.

Standard input is a socket, on which tests.support.forks sends the requests.
"""

import atexit
import contextvars
import gc
import importlib
import os
import runpy
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from contextlib import suppress
from functools import partial
from itertools import pairwise
from multiprocessing.connection import Connection

IMPORTED = sys.argv[1:]


class ForkingPopen(subprocess.Popen):
    """Runs `python -m MODULE` with no new interpreter, if the module is one of those imported."""

    def __init__(self, line, *arguments, **options):
        if "-m" in line[1:3] and (called := line[line.index("-m") + 1 :])[0] in IMPORTED:
            # Popen arranges the child's streams, folder and session, and then calls this function,
            # which never returns to let it start the program.
            options["preexec_fn"] = partial(
                become, called, dict(options.get("env") or os.environ), options.get("pass_fds", ())
            )
            options["restore_signals"] = False
        super().__init__(line, *arguments, **options)


def become(called, environment, kept_descriptors):
    """Drops what a new interpreter would not inherit, runs the module, and exits."""
    status = 1
    try:
        gc.freeze()  # so that no inherited object closes a descriptor that has been reused
        gc.enable()
        for kept, next_kept in pairwise([2, *sorted(kept_descriptors), os.sysconf("SC_OPEN_MAX")]):
            os.closerange(kept + 1, next_kept)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        os.environ.clear()
        os.environ.update(environment)
        time.tzset()
        tempfile.tempdir = None
        sys.stdin = os.fdopen(0, closefd=False)
        sys.stdout = os.fdopen(1, "w", closefd=False)
        sys.stderr = os.fdopen(2, "w", buffering=1, errors="backslashreplace", closefd=False)
        status = contextvars.Context().run(run_as_main, called)
        threading._shutdown()
        atexit._run_exitfuncs()
        gc.collect()
        sys.stdout.flush()
        sys.stderr.flush()
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(status)


def run_as_main(called):
    """Returns the exit status."""
    sys.argv = list(called)
    if not hasattr(sys.modules.get(called[0]), "__path__"):
        sys.modules.pop(called[0], None)  # or runpy would warn that it is run twice
    try:
        runpy.run_module(called[0], run_name="__main__", alter_sys=True)
    except SystemExit as leaving:
        if leaving.code is None or isinstance(leaving.code, int):
            return leaving.code or 0
        print(leaving.code, file=sys.stderr)
        return 1
    except BaseException:
        traceback.print_exc()
        return 1
    return 0


def attend(test, stdin, stdout, stderr):
    """Starts the test's process, and tells the test its id and then its exit status."""
    line, options = test.recv()
    streams = {"stdin": stdin, "stdout": stdout, "stderr": stderr}
    process = ForkingPopen(line, **streams, **options, start_new_session=True)
    for descriptor in streams.values():
        os.close(descriptor)

    def kill_when_the_test_has_gone():
        test.poll(None)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)

    test.send(process.pid)
    threading.Thread(target=kill_when_the_test_has_gone, daemon=True).start()
    status = process.wait()
    with suppress(BrokenPipeError):
        test.send(status)


def main():
    for module in IMPORTED:
        importlib.import_module(module)
    subprocess.Popen = ForkingPopen  # so that a worker's supervisor forks its processes too
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that none need be waited for
    requests = socket.socket(fileno=os.dup(0))
    while descriptors := socket.recv_fds(requests, 1, 4)[1]:
        if os.fork() == 0:
            try:
                requests.close()
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                attend(Connection(descriptors[0]), *descriptors[1:])
            except Exception:
                traceback.print_exc()
            finally:
                os._exit(0)
        for descriptor in descriptors:
            os.close(descriptor)


if __name__ == "__main__":
    main()
