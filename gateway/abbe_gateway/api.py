"""The routes under /v1 as an application. A server adds the rest in `app`."""

from collections.abc import Awaitable, Callable
from functools import cache

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from abbe.errors import ServiceError
from abbe.settings import Settings
from abbe_gateway.backend import Backend
from abbe_gateway.door import Door
from abbe_gateway.exchange import Exchange
from abbe_gateway.problems import problem_response
from abbe_gateway.routes import ROUTES, Route


def create_api(backend: Backend, settings: Settings) -> Starlette:
    """For the command's own process. It loads a route's code when the route is first taken."""
    app = Starlette()
    add_api(app, backend, settings)
    app.add_middleware(Door, settings=settings)
    return app


def add_api(app: Starlette, backend: Backend, settings: Settings) -> None:
    """A route for GET takes HEAD too."""
    app.state.backend, app.state.settings = backend, settings
    app.router.redirect_slashes = False
    for route in ROUTES:
        app.add_route(route.path, _endpoint(route), [route.method], route.name)
    app.add_exception_handler(HTTPException, _no_route)


def _endpoint(route: Route) -> Callable[[Request], Awaitable[Response]]:
    handler = cache(route.load)

    async def endpoint(request: Request) -> Response:
        request.scope["route"] = route  # For the log and the metrics.
        return await handler()(Exchange(request, route.parameters))

    return endpoint


async def _no_route(_: Request, error: Exception) -> Response:
    status = error.status_code if isinstance(error, HTTPException) else 500
    words = "this route takes another method" if status == 405 else "there is no such route"
    response = problem_response(ServiceError(f"{words}; /docs lists them", status))
    response.headers.update(getattr(error, "headers", None) or {})
    return response
