"""Serves the console's files and the manual, and passes the API's requests to its own process."""

from collections.abc import Iterator
from importlib import resources
from importlib.resources.abc import Traversable
from pathlib import PurePath

import msgspec
from aiohttp import web

from access_rater.console.guard import as_text, credentials_of, refusal
from access_rater.console.jobs.store import JobStore
from access_rater.console.manual.routes import manual_routes
from access_rater.console.plan import Plan
from access_rater.console.relay import Relay
from access_rater.console.transfers import answer_of, download, take_upload
from access_rater.console.uploads import Upload, Uploads
from access_rater.console.wire import SIGN_IN_PAGE, UPLOAD_PATH, Question
from access_rater.support.manual.files import manual_folder
from rating.inputs import MAX_EVENT_BYTES

_STATIC = resources.files(__package__) / "static"
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


def console_routes(relay: Relay, plan: Plan) -> list[web.RouteDef]:
    return [*static_routes(), *manual_routes(manual_folder()), _api_route(relay, plan)]


def static_routes() -> list[web.RouteDef]:
    files = dict(_files_in(_STATIC, "/static"))
    files["/"] = files[SIGN_IN_PAGE] = files.pop("/static/index.html")

    async def static(request: web.Request) -> web.Response:
        file = files[request.path]
        content_type = _TYPES.get(PurePath(file.name).suffix, "text/plain")
        return web.Response(body=file.read_bytes(), content_type=content_type, charset="utf-8")

    return [web.get(path, static) for path in files]


def _api_route(relay: Relay, plan: Plan) -> web.RouteDef:
    async def api(request: web.Request) -> web.StreamResponse:
        # A browser says which site asks. No other may set the console's process to work.
        foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        if foreign and request.headers.get("Sec-Fetch-Dest") != "document":
            return refusal(403, "The API does not answer other sites' pages.")
        is_upload = request.path == UPLOAD_PATH  # Its bytes are not read until it is allowed.
        try:
            body = b"" if is_upload else await request.read()
        except web.HTTPRequestEntityTooLarge:
            return refusal(413, f"An event or a request may have {MAX_EVENT_BYTES:,} bytes.")
        query = {as_text(name): as_text(value) for name, value in request.query.items()}
        given = credentials_of(request, plan.web)
        answer = await relay.ask(Question(request.method, request.path, query, body, given))
        if is_upload and answer.status == 200:
            allowed = msgspec.json.decode(answer.body, type=Upload)
            return await take_upload(request, Uploads(plan.data_dir), allowed)
        if answer.awaited_job:
            return await answer_of(JobStore(plan.data_dir).folder(answer.awaited_job))
        if answer.file:
            return download(*answer.file)
        return web.Response(
            body=answer.body,
            status=answer.status,
            headers=answer.headers,
            content_type=answer.content_type,
            charset="utf-8",
        )

    return web.route("*", "/api/{name:.*}", api)


def _files_in(folder: Traversable, path: str) -> Iterator[tuple[str, Traversable]]:
    for each in folder.iterdir():
        if each.is_dir():
            yield from _files_in(each, f"{path}/{each.name}")
        else:
            yield f"{path}/{each.name}", each
