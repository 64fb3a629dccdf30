"""The geometry service's calls."""

from importlib import import_module

from abbe import rpc
from abbe.schema.fit import Fit, FitRequest
from abbe_geometry.service.host.batch import build_models
from abbe_geometry.service.host.calibration import build_model
from abbe_geometry.service.host.catalogue import describe, summaries
from abbe_geometry.service.host.registry import Registry


def handlers(*, on_demand: bool = False) -> rpc.Handlers:
    """A server loads all plugins and the fits at once. A command loads them `on_demand`."""
    registry = Registry(on_demand=on_demand)
    if not on_demand:
        import_module("abbe_geometry.service.fitting")
    return {
        rpc.LIST_ARTEFACTS: lambda _: summaries(registry),
        rpc.GET_ARTEFACT: lambda request: describe(registry, request.name),
        rpc.BUILD_MODEL: lambda request: build_model(registry, request),
        rpc.BUILD_MODELS: lambda batch: build_models(registry, batch),
        rpc.FIT_SHAPE: _fit,
    }


def _fit(request: FitRequest) -> Fit:
    from abbe_geometry.service.fitting import answer_fit

    return answer_fit(request)
