"""The API's OpenAPI description, made from its routes and shapes."""

from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from typing import Any

import msgspec

from access_rater.console.api.route import JSON, Route
from access_rater.console.api.routes import ROUTES
from access_rater.console.api.shapes import Failure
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
    shapes = [Failure, Job, *(r.gives for r in ROUTES.values() if r.content_type == JSON)]
    shapes += [route.takes for route in ROUTES.values() if route.method == "POST"]
    found, schemas = msgspec.json.schema_components(shapes, ref_template=_REFERENCE)
    of = dict(zip(shapes, found, strict=True))
    paths = {path: {r.method.lower(): _operation(path, r, of)} for path, r in ROUTES.items()}
    schemes: Json = {scheme: {"type": "http", "scheme": scheme} for scheme in ("bearer", "basic")}
    schemes["login"] = {"type": "apiKey", "in": "cookie", "name": LOGIN_COOKIE}
    return {
        "openapi": "3.1.0",
        "info": {"title": "access-rater console", "version": version("access-rater")},
        "security": [{}, *({scheme: []} for scheme in schemes)],
        "paths": paths,
        "components": {"schemas": schemas, "securitySchemes": schemes},
    }


def _operation(path: str, route: Route, of: Mapping[Any, Json]) -> Json:
    operation: Json = {"summary": route.handler.__doc__, "x-role": route.who}
    if route.who in ROLES:
        operation["security"] = [{"login": []}, {"bearer": []}]
    if route.has_dry_run:
        operation["description"] = _DRY_RUN
    if route.runs == "job":
        result = {"properties": {"result": {"anyOf": [of[route.gives], {"type": "null"}]}}}
        operation["responses"] = _responses("202", JSON, {"allOf": [of[Job], result]}, of)
    else:
        operation["responses"] = _responses("200", route.content_type, of.get(route.gives, {}), of)
    if path == UPLOAD_PATH:
        return operation | _parameters(route.takes) | _body("application/octet-stream", _BYTES)
    if route.takes is bytes:
        return operation | _body(JSON, _EVENT)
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
