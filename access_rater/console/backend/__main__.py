"""Answers a worker's questions, which come over the socket that is its standard input."""

import asyncio
import os
import signal
import socket
import sys
from contextlib import suppress

from access_rater.console.api.router import Router
from access_rater.console.api.views import Views
from access_rater.console.backend.following import Follower
from access_rater.console.backend.index import Index
from access_rater.console.wire import receive, send
from access_rater.support.logs import start_logging
from rating.config import restore_config
from rating.rater import Rater
from topics.deployment.layout import never_make_topics_by_asking

_NICENESS = 5
_HEAD_START_SECONDS = 3  # enough for a small company's first page to be whole


async def _serve() -> None:
    reader, writer = await asyncio.open_unix_connection(sock=socket.socket(fileno=0))
    plan, lifeline = await receive(reader)
    start_logging(plan.log_level, service=True)
    never_make_topics_by_asking()
    follower = Follower(Index())
    router = Router(plan, follower, lifeline)
    following = asyncio.ensure_future(follower.follow(plan.connection, plan.prefix))
    with suppress(TimeoutError):
        await asyncio.wait_for(follower.has_tried.wait(), _HEAD_START_SECONDS)
    with suppress(EOFError, ConnectionError):
        while not following.done():
            question, texts, refusal = await receive(reader)
            if texts is not None:
                views = Views(follower, Rater(restore_config(texts)))
            views.refusal = refusal
            await send(writer, await router.answer(question, views))
        following.result()
    sys.stderr.flush()
    os._exit(0)  # The worker has gone, and Kafka's clients are slow to close.


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the worker, which ends this.
    os.nice(_NICENESS)
    with suppress(EOFError):
        asyncio.run(_serve())
