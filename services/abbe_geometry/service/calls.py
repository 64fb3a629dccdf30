"""The geometry service's calls."""

from abbe import rpc
from abbe_geometry.service.fitting import fit
from abbe_geometry.service.host.batch import build_models
from abbe_geometry.service.host.calibration import build_model
from abbe_geometry.service.host.catalogue import describe, summaries
from abbe_geometry.service.host.registry import Registry


def handlers() -> rpc.Handlers:
    registry = Registry()
    return {
        rpc.LIST_ARTEFACTS: lambda _: summaries(registry),
        rpc.GET_ARTEFACT: lambda request: describe(registry, request.name),
        rpc.BUILD_MODEL: lambda request: build_model(registry, request),
        rpc.BUILD_MODELS: lambda batch: build_models(registry, batch),
        rpc.FIT_SHAPE: fit,
    }
