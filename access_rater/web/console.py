"""The console's routes: its own files, and the API that they call."""

from importlib import resources
from pathlib import PurePath

from aiohttp import web

from access_rater.web.guard import refusal
from access_rater.web.relay import Relay
from access_rater.web.wire import Question
from rating.inputs import MAX_EVENT_BYTES

_STATIC = resources.files(__package__) / "static"
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


def console_routes(relay: Relay) -> list[web.RouteDef]:
    files = {f"/static/{file.name}": file for file in _STATIC.iterdir()}
    files["/"] = files.pop("/static/index.html")

    async def static(request: web.Request) -> web.Response:
        file = files[request.path]
        content_type = _TYPES.get(PurePath(file.name).suffix, "text/plain")
        return web.Response(body=file.read_bytes(), content_type=content_type, charset="utf-8")

    async def api(request: web.Request) -> web.Response:
        # A browser says which site asks. No other may set the console's process to work.
        foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        if foreign and request.headers.get("Sec-Fetch-Dest") != "document":
            return refusal(403, "The API does not answer other sites' pages.")
        try:
            body = await request.read()
        except web.HTTPRequestEntityTooLarge:
            return refusal(413, f"An event may have {MAX_EVENT_BYTES:,} bytes.")
        query = {_as_text(name): _as_text(value) for name, value in request.query.items()}
        answer = await relay.ask(Question(request.method, request.path, query, body))
        return web.Response(
            body=answer.body,
            status=answer.status,
            headers=answer.headers,
            content_type=answer.content_type,
            charset="utf-8",
        )

    return [*(web.get(path, static) for path in files), web.route("*", "/api/{name:.*}", api)]


def _as_text(text: str) -> str:
    return text.encode("utf-8", "replace").decode()
