"""Hands the console's questions to a process of its own, so that none can hold up rating.

The process starts with the first question, and ends when nobody has asked for a while.
"""

import asyncio
import logging
import os
import socket
import subprocess
import sys
from collections.abc import Callable

import msgspec

from access_rater.console.plan import Plan
from access_rater.console.wire import (
    NOBODY,
    SESSION_PATH,
    Answer,
    Credentials,
    Question,
    Session,
    receive,
    send,
)
from rating.config import Config

log = logging.getLogger(__name__)

IDLE_SECONDS: float = 30 * 60
_COMMAND = [sys.executable, "-P", "-m", "access_rater.console.backend"]
_ANSWER_SECONDS = 60
_MAX_WAITING = 64


class Relay:
    def __init__(
        self,
        plan: Plan,
        current_config: Callable[[], Config],
        refusal: Callable[[], str | None] = lambda: None,
    ) -> None:
        """`refusal` says why the company file on disk is not in use, if it is not."""
        self.process: subprocess.Popen[bytes] | None = None
        self._plan = plan
        self._current_config = current_config
        self._refusal = refusal
        # Only this process holds the other end, so jobs see it close when the worker ends.
        self._lifeline, _ = os.pipe()
        self._sent_config = ""
        self._turn = asyncio.Lock()
        self._waiting = 0
        self._writer: asyncio.StreamWriter | None = None
        self._idle: asyncio.TimerHandle | None = None

    async def ask(self, question: Question) -> Answer:
        if self._waiting >= _MAX_WAITING:
            return Answer.error(503, "The console is busy. Try again in a moment.")
        self._waiting += 1
        try:
            # Shielded: an answer left unread would be taken for the next question's.
            return await asyncio.shield(self._ask_in_turn(question))
        finally:
            self._waiting -= 1

    async def identify(self, given: Credentials) -> Session:
        answer = await self.ask(Question("GET", SESSION_PATH, {}, given=given))
        return msgspec.json.decode(answer.body, type=Session) if answer.status == 200 else NOBODY

    def stop(self) -> None:
        """Kills the process, which loses nothing: all that it holds is a copy of Kafka's."""
        if self._writer is not None:
            self._writer.close()
        if self.process is not None:
            self.process.kill()
            self.process.wait()
        self.process = self._writer = None

    async def _ask_in_turn(self, question: Question) -> Answer:
        async with self._turn:
            if self._idle is not None:
                self._idle.cancel()
            try:
                async with asyncio.timeout(_ANSWER_SECONDS):
                    return await self._exchange(question)
            except (EOFError, OSError) as error:
                log.warning("the console's process failed, and will start again: %r", error)
                self.stop()
                return Answer.error(503, "The console is starting again.")
            finally:
                self._idle = asyncio.get_running_loop().call_later(IDLE_SECONDS, self.stop)

    async def _exchange(self, question: Question) -> Answer:
        writer = self._writer or await self._start()
        config = self._current_config()
        texts = None if config.hash == self._sent_config else dict(config.texts)
        self._sent_config = config.hash
        await send(writer, (question, texts, self._refusal()))
        answer: Answer = await receive(self._reader)
        return answer

    async def _start(self) -> asyncio.StreamWriter:
        ours, theirs = socket.socketpair()
        self._reader, self._writer = await asyncio.open_unix_connection(sock=ours)
        with theirs:
            self._spawn(theirs)
        self._sent_config = ""
        await send(self._writer, (self._plan, self._lifeline))
        return self._writer

    def _spawn(self, channel: socket.socket) -> None:
        # The index goes beside the worker's state, since a temporary folder is often memory.
        environment = os.environ | {"SQLITE_TMPDIR": str(self._plan.data_dir)}
        self.process = subprocess.Popen(
            _COMMAND, stdin=channel.fileno(), env=environment, pass_fds=[self._lifeline]
        )
