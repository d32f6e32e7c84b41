"""The manual's routes. They share a process with rating, so they do their work on a thread."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from aiohttp import web

from access_rater.console.guard import as_text
from access_rater.console.wire import MANUAL_PATH, Answer
from access_rater.support.manual.files import files_in

if TYPE_CHECKING:
    from access_rater.console.manual.site import Site


def manual_routes(folder: Path) -> list[web.RouteDef]:
    """Serves the files that the folder has now. None is read until it is asked for."""
    files = files_in(folder)
    # One thread of its own, so that no number of readers can take the threads that rating uses.
    thread = ThreadPoolExecutor(max_workers=1, thread_name_prefix="manual")

    @cache
    def site() -> "Site":
        from access_rater.console.manual.site import Site  # here, to spare a worker's start

        return Site(files)

    async def respond(work: Callable[[], Answer]) -> web.Response:
        answer = await asyncio.get_running_loop().run_in_executor(thread, work)
        return web.Response(
            body=answer.body,
            status=answer.status,
            content_type=answer.content_type,
            charset="utf-8" if answer.content_type.startswith("text/") else None,
        )

    async def page_or_file(request: web.Request) -> web.Response:
        return await respond(lambda: site().get(as_text(request.match_info["path"])))

    async def search(request: web.Request) -> web.Response:
        return await respond(lambda: site().search(as_text(request.query.get("words", ""))))

    async def to_contents(_: web.Request) -> web.Response:
        return web.Response(status=308, headers={"Location": f".{MANUAL_PATH}/"})

    return [
        web.get(MANUAL_PATH, to_contents),
        web.get(f"{MANUAL_PATH}/search.json", search),
        web.get(f"{MANUAL_PATH}/{{path:.*}}", page_or_file),
    ]
