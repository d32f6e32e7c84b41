"""Starts the product's processes as forks of one that has done their imports.

Imports take most of a short command's time. A fork has its own id, session, streams, variables,
folder and signals, and leaves no state behind. It shares its imports and its hash seed with other
forks, so a test of either needs a new interpreter. With TESTS_FORK=no every process gets one.
"""

import atexit
import os
import pkgutil
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from functools import cache
from multiprocessing import Pipe
from pathlib import Path
from tempfile import TemporaryFile

from access_rater.cli import commands

_ENABLED = sys.platform == "linux" and os.environ.get("TESTS_FORK") != "no"
_ROOT = Path(__file__).parents[2]
_FIRST_ENVIRONMENT = dict(os.environ)

_PROGRAMS = ("access_rater", "tests.faults.saboteur")
# Each has a server of its own, so that commands run without Faust, as they do for users.
_FOR_COMMANDS = tuple(
    module.name for module in pkgutil.iter_modules(commands.__path__, f"{commands.__name__}.")
)
_FOR_WORKERS = (f"{commands.__name__}.worker", "access_rater.hosting.worker.process")


def start(line, *, stdin=0, stdout=1, stderr=2, env=None, cwd=None, forked=True):
    """Starts a command line in a session of its own. Returns a Popen, or a Fork that acts as one.

    The streams are files or descriptors. Only `python -m` with one of _PROGRAMS is forked.
    """
    line = [str(word) for word in line]
    streams = {"stdin": stdin, "stdout": stdout, "stderr": stderr}
    match line:
        case [sys.executable, "-m", program, *arguments] if (
            _ENABLED and forked and program in _PROGRAMS
        ):
            server = _server(_FOR_WORKERS if arguments[:1] == ["worker"] else _FOR_COMMANDS)
            options = {"env": dict(env or os.environ), "cwd": Path(cwd or ".").absolute()}
            return Fork(server, line, streams.values(), options)
    return subprocess.Popen(line, **streams, env=env, cwd=cwd, start_new_session=True)


def run(line, *, input="", **options):
    """As subprocess.run, with the output captured as text. `options` are those of `start`."""
    reading, writing = os.pipe()
    with TemporaryFile("w+") as stdout, TemporaryFile("w+") as stderr:
        process = start(line, stdin=reading, stdout=stdout, stderr=stderr, **options)
        os.close(reading)
        try:
            with suppress(BrokenPipeError), os.fdopen(writing, "w") as pipe:
                pipe.write(input)
            process.wait()
        finally:
            process.kill()
        stdout.seek(0)
        stderr.seek(0)
        return subprocess.CompletedProcess(line, process.returncode, stdout.read(), stderr.read())


class Fork:
    """The part of Popen that tests use. The process is killed if this object is dropped."""

    def __init__(self, server, line, streams, options):
        self.args = line
        self.returncode = None
        self._reports, theirs = Pipe()
        descriptors = [each if isinstance(each, int) else each.fileno() for each in streams]
        with theirs:
            socket.send_fds(server, [b"."], [theirs.fileno(), *descriptors])
        self._reports.send((line, options))
        self.pid = self._reports.recv()

    def poll(self):
        with suppress(subprocess.TimeoutExpired):
            self.wait(0)
        return self.returncode

    def wait(self, timeout=None):
        if self.returncode is None:
            if not self._reports.poll(timeout):
                raise subprocess.TimeoutExpired(self.args, timeout)
            with self._reports:
                self.returncode = self._reports.recv()
        return self.returncode

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


@cache
def _server(modules):
    """The socket of a fork server that has imported the modules. It ends with this process."""
    ours, theirs = socket.socketpair()
    with theirs:
        process = subprocess.Popen(
            [sys.executable, "-m", "tests.support.fork_server", *_PROGRAMS, *modules],
            stdin=theirs,
            cwd=_ROOT,
            env=_FIRST_ENVIRONMENT,
            start_new_session=True,
        )
    atexit.register(process.wait)
    atexit.register(ours.close)
    return ours
