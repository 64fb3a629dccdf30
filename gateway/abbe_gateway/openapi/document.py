"""The OpenAPI document, with the schema and the example of every installed plugin."""

import json
from functools import cache
from typing import Any

from abbe import __version__
from abbe.schema.http import Health, Problem
from abbe_gateway.openapi.calibrations import add_calibrations
from abbe_gateway.openapi.operations import operation, probe
from abbe_gateway.openapi.schemas import own_schemas
from abbe_gateway.routes import ROUTES

_ABOUT = (
    "Dimensional calibration and the evaluation of comparisons. A table is the raw body or a "
    "multipart upload, with its options as query parameters. Numbers are unrounded, and every "
    "reply has warnings. Where API keys are in use, the artefacts' own schemas appear in this "
    "document only if it is fetched with a key. The schema of a measurement has its artefact's "
    "name, followed by Readings."
)


def document(artefacts: list[dict[str, Any]], *, is_brief: bool = False) -> dict[str, Any]:
    """The whole document, for the artefact types as their route describes them.

    The brief one is for reading. It has no request for each type, since /docs would expand them
    all, and stand still for half a minute.
    """
    whole: dict[str, Any] = json.loads(_fixed_part())
    add_calibrations(whole["components"]["schemas"], artefacts, is_brief)
    if is_brief:
        whole["servers"] = [{"url": ".."}]  # From docs/openapi.json, under any prefix.
    if artefacts:
        single = {
            each["name"]: {"summary": each["description"], "value": each["example"]}
            for each in artefacts
        }
        batch = {"all": {"value": {"calibrations": [each["example"] for each in artefacts]}}}
        for path, examples in (("/v1/calibrations", single), ("/v1/calibrations/batch", batch)):
            bodies = whole["paths"][path]["post"]["requestBody"]["content"]
            bodies["application/json"]["examples"] = examples
    return whole


@cache
def _fixed_part() -> str:
    requests = [route.request for route in ROUTES if route.request]
    replies = [route.reply for route in ROUTES if route.reply]
    paths = {route.path: {route.method.lower(): operation(route)} for route in ROUTES}
    paths["/healthz"] = {"get": probe("health", "The gateway is alive")}
    paths["/readyz"] = {"get": probe("ready", "All four services answer")}
    return json.dumps(
        {
            "openapi": "3.1.0",
            "info": {"title": "Abbe", "version": __version__, "description": _ABOUT},
            "security": [{}, {"key": []}],
            "paths": paths,
            "components": {
                "schemas": own_schemas(requests, [Problem, Health, *replies]),
                "securitySchemes": {"key": {"type": "http", "scheme": "bearer"}},
            },
        }
    )
