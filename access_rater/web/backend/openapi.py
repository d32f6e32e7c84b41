"""The API's OpenAPI description, made from its routes and shapes."""

from importlib.metadata import version
from typing import Any

import msgspec

from access_rater.web.backend.routes import JSON, ROUTES, Route
from access_rater.web.backend.shapes import Failure

_REFERENCE = "#/components/schemas/{name}"
_EVENT = {"type": "object", "required": ["type"], "description": "An event, as in a file"}


def description() -> dict[str, Any]:
    (failure, *results), schemas = msgspec.json.schema_components(
        [Failure, *(route.gives for route in ROUTES.values())], ref_template=_REFERENCE
    )
    return {
        "openapi": "3.1.0",
        "info": {"title": "access-rater console", "version": version("access-rater")},
        "security": [{}, {"bearer": []}, {"basic": []}],
        "paths": {
            path: {route.method.lower(): _operation(route, result, failure)}
            for (path, route), result in zip(ROUTES.items(), results, strict=True)
        },
        "components": {
            "schemas": schemas,
            "securitySchemes": {s: {"type": "http", "scheme": s} for s in ("bearer", "basic")},
        },
    }


def _operation(route: Route, result: object, failure: object) -> dict[str, Any]:
    body = result if route.content_type == JSON else {"type": "string"}
    operation: dict[str, Any] = {
        "summary": route.view.__doc__,
        "responses": {
            "200": {"description": "The answer", "content": {route.content_type: {"schema": body}}},
            "default": {"description": "Why there is none", "content": {JSON: {"schema": failure}}},
        },
    }
    if route.takes is bytes:
        return operation | {
            "requestBody": {"required": True, "content": {JSON: {"schema": _EVENT}}}
        }
    query = msgspec.json.schema(route.takes)["$defs"][route.takes.__name__]
    parameters = [
        {"name": name, "in": "query", "required": name in query["required"], "schema": schema}
        for name, schema in query["properties"].items()
    ]
    return operation | {"parameters": parameters}
