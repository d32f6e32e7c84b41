"""The API's OpenAPI description, made from its routes and shapes."""

from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from typing import Any

import msgspec

from access_rater.console.backend.routes import JSON, ROUTES, Route
from access_rater.console.backend.shapes import Failure
from access_rater.console.desk.route import Route as DeskRoute
from access_rater.console.desk.routes import ROUTES as DESK_ROUTES
from access_rater.console.jobs.store import Job
from access_rater.console.uploads import MAX_UPLOAD_BYTES
from access_rater.console.wire import LOGIN_COOKIE, UPLOAD_PATH
from access_rater.users.records import ROLES

Json = dict[str, Any]

_REFERENCE = "#/components/schemas/{name}"
_EVENT = {"type": "object", "required": ["type"], "description": "An event, as in a file"}
_BYTES = {"type": "string", "description": f"The file, of up to {MAX_UPLOAD_BYTES:,} bytes"}
_DRY_RUN = "Without `confirm` this is a dry run. With it, it does what that dry run showed."


@cache
def description() -> Json:
    shapes = [Failure, Job, *(route.gives for route in ROUTES.values())]
    shapes += [route.gives for route in DESK_ROUTES.values()]
    shapes += [route.takes for route in DESK_ROUTES.values() if route.method == "POST"]
    found, schemas = msgspec.json.schema_components(shapes, ref_template=_REFERENCE)
    of = dict(zip(shapes, found, strict=True))
    views = {path: {r.method.lower(): _view(r, of)} for path, r in ROUTES.items()}
    others = {path: {r.method.lower(): _operation(path, r, of)} for path, r in DESK_ROUTES.items()}
    schemes: Json = {scheme: {"type": "http", "scheme": scheme} for scheme in ("bearer", "basic")}
    schemes["login"] = {"type": "apiKey", "in": "cookie", "name": LOGIN_COOKIE}
    return {
        "openapi": "3.1.0",
        "info": {"title": "access-rater console", "version": version("access-rater")},
        "security": [{}, *({scheme: []} for scheme in schemes)],
        "paths": views | others,
        "components": {"schemas": schemas, "securitySchemes": schemes},
    }


def _view(route: Route, of: Mapping[Any, Json]) -> Json:
    takes = _body(JSON, _EVENT) if route.takes is bytes else _parameters(route.takes)
    responses = _responses("200", route.content_type, of[route.gives], of)
    return {"summary": route.view.__doc__, "x-role": "anyone", "responses": responses, **takes}


def _operation(path: str, route: DeskRoute, of: Mapping[Any, Json]) -> Json:
    operation: Json = {"summary": route.do.__doc__, "x-role": route.who}
    if route.who in ROLES:
        operation["security"] = [{"login": []}, {"bearer": []}]
    if route.has_dry_run:
        operation["description"] = _DRY_RUN
    if route.manner == "job":
        result = {"properties": {"result": {"anyOf": [of[route.gives], {"type": "null"}]}}}
        operation["responses"] = _responses("202", JSON, {"allOf": [of[Job], result]}, of)
    else:
        operation["responses"] = _responses("200", route.content_type, of[route.gives], of)
    if path == UPLOAD_PATH:
        return operation | _parameters(route.takes) | _body("application/octet-stream", _BYTES)
    if route.method == "GET":
        return operation | _parameters(route.takes)
    return operation | _body(JSON, of[route.takes])


def _responses(status: str, content_type: str, schema: Json, of: Mapping[Any, Json]) -> Json:
    body = schema if content_type == JSON else {"type": "string"}
    return {
        status: {"description": "The answer", "content": {content_type: {"schema": body}}},
        "default": {"description": "Why there is none", "content": {JSON: {"schema": of[Failure]}}},
    }


def _body(content_type: str, schema: object) -> Json:
    return {"requestBody": {"required": True, "content": {content_type: {"schema": schema}}}}


def _parameters(shape: Any) -> Json:
    query = msgspec.json.schema(shape)["$defs"][shape.__name__]
    parameters = [
        {"name": name, "in": "query", "required": name in query["required"], "schema": schema}
        for name, schema in query["properties"].items()
    ]
    return {"parameters": parameters}
