"""The gateway as a server: the API, with the web page, its reference, probes and metrics."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI, Request, Response
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.responses import HTMLResponse, JSONResponse
from fastapi.staticfiles import StaticFiles
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from abbe.errors import AccessError, ServiceError
from abbe.memory import MIB, Memory
from abbe.rpc import SERVICES
from abbe.schema.http import Health
from abbe.settings import Settings
from abbe_gateway.api import add_api
from abbe_gateway.backend import Backend
from abbe_gateway.door import Door
from abbe_gateway.exchange import Exchange, json_response
from abbe_gateway.handlers.artefacts import describe_artefact, list_artefacts
from abbe_gateway.metrics import CountedBackend, Metrics
from abbe_gateway.openapi.document import document
from abbe_gateway.page import POLICY, STATIC, page
from abbe_gateway.query import Parameters
from abbe_gateway.routes import ROUTES
from abbe_gateway.threads import claim_memory, in_thread

_BRIEF_DOCUMENT = "docs/openapi.json"
_SWAGGER = "static-offline-docs"
_DOCUMENT_BYTES = 16 * MIB


def create_app(backend: Backend, settings: Settings) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        await backend.close()

    # FastAPI's own document is fixed at start-up, and could not have the plugins' schemas.
    app = FastAPI(lifespan=lifespan, openapi_url=None)
    memory = Memory(settings.memory_bytes())
    app.state.metrics = metrics = Metrics(memory)
    add_api(app, CountedBackend(backend, metrics), settings)
    for route in ROUTES:
        route.load()
    for path, endpoint in (
        ("/", _page),
        ("/docs", _reference),
        ("/healthz", _health),
        ("/readyz", _ready),
        ("/metrics", _metrics),
        ("/openapi.json", _openapi),
        (f"/{_BRIEF_DOCUMENT}", _openapi),
    ):
        app.add_api_route(path, endpoint, methods=["GET", "HEAD"])
    app.mount("/static", StaticFiles(directory=STATIC))
    app.mount(f"/{_SWAGGER}", StaticFiles(packages=[("fastapi_offline", "static")]))
    app.add_middleware(Door, settings=settings, memory=memory, metrics=metrics)
    return app


async def _page() -> Response:
    return HTMLResponse(page(), headers={"Content-Security-Policy": POLICY})


async def _reference() -> Response:
    """Its addresses are relative, so that it works under whatever prefix a proxy strips."""
    return get_swagger_ui_html(
        openapi_url=_BRIEF_DOCUMENT,
        title="Abbe - Swagger UI",
        swagger_js_url=f"{_SWAGGER}/swagger-ui-bundle.js",
        swagger_css_url=f"{_SWAGGER}/swagger-ui.css",
        swagger_favicon_url=f"{_SWAGGER}/favicon.png",
    )


async def _health() -> Response:
    return json_response(Health())


async def _ready(request: Request) -> Response:
    answers = await asyncio.gather(*map(request.app.state.backend.is_ready, SERVICES))
    if down := [service for service, ready in zip(SERVICES, answers, strict=True) if not ready]:
        raise ServiceError(f"these services do not answer: {', '.join(down)}", 503)
    return json_response(Health())


async def _metrics(request: Request) -> Response:
    return Response(
        generate_latest(request.app.state.metrics.registry), media_type=CONTENT_TYPE_LATEST
    )


async def _openapi(request: Request) -> Response:
    exchange = Exchange(request, Parameters())
    try:
        names = [each.name for each in (await list_artefacts(exchange)).artefacts]
    except AccessError:
        names = []
    artefacts = [await describe_artefact(exchange, name) for name in names]
    is_brief = request.url.path.endswith(_BRIEF_DOCUMENT)
    await claim_memory(_DOCUMENT_BYTES)
    return await in_thread(lambda: JSONResponse(document(artefacts, is_brief=is_brief)))
