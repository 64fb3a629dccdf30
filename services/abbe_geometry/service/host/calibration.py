"""From a calibration request to its measurement model."""

from typing import Any

from abbe import __version__
from abbe.countries import unknown_countries
from abbe.errors import InputError, NotFoundError, within
from abbe.parts import gathered
from abbe.plugin import Artefact
from abbe.schema.calibration import Calibration, CalibrationRequest, EvaluationOptions
from abbe.schema.uncertainty import MeasurementModel, PartModel
from abbe.tally import take
from abbe_geometry.service.dcc.earlier import earlier_calibrations
from abbe_geometry.service.host.building import Built, build, give_results_in
from abbe_geometry.service.host.equipment import Inventory
from abbe_geometry.service.host.parts import build_parts, shared_description
from abbe_geometry.service.host.registry import Registry
from abbe_geometry.service.host.sizes import size_as_plain_data

_OPTIONS = tuple(EvaluationOptions.model_fields)
_OF_A_SINGLE_MODEL = PartModel.model_fields.keys() - {"name", "inputs"}


def build_model(registry: Registry, request: CalibrationRequest) -> MeasurementModel:
    """The plugin's model of the readings, or one for each part."""
    try:
        artefact = registry.get(request.artefact, "artefact")
    except NotFoundError as error:
        raise InputError.of(error.violations) from None
    inventory = Inventory(request)
    if request.parts:
        built = build_parts(artefact, request, inventory)
    else:
        with within("measurement"):
            built = [build(artefact, request.measurement, inventory, artefact.name)]
    if request.equipment or request.previous:
        complete = {"equipment": inventory.used, "previous": earlier_calibrations(request)}
        request = request.model_copy(update=complete)
    take(_size_of_repeats(request))
    if request.decision:
        for each in built:
            each.model.outputs += each.for_a_decision
    models = [each.model for each in built]
    if request.unit:
        give_results_in(request.unit, models)

    fields: dict[str, Any] = {name: getattr(request, name) for name in _OPTIONS}
    if request.parts:
        fields["parts"] = models
        fields["warnings"] = gathered({each.model.name: each.warnings for each in built})
    else:
        fields |= {name: getattr(models[0], name) for name in _OF_A_SINGLE_MODEL}
        fields["warnings"] = built[0].warnings
    fields["warnings"] += inventory.warnings
    if request.certificate:
        fields["warnings"] += [
            f"certificate.{fault}. A certificate will be refused until then."
            for fault in unknown_countries(request.certificate)
        ]
    model = MeasurementModel(**fields, calibration=_calibration(artefact, request, built))
    if not request.parts:
        model.inputs = models[0].inputs  # As an argument, each would be checked once more.
    return model


def _size_of_repeats(request: CalibrationRequest) -> int:
    """The reply repeats the request, and beside it the equipment."""
    size = size_as_plain_data(request)
    return size + size_as_plain_data(request.equipment) if request.equipment else size


def _calibration(
    artefact: Artefact[Any], request: CalibrationRequest, built: list[Built]
) -> Calibration:
    parts = [each.described for each in built]
    whole = shared_description(parts) if request.parts else parts[0]
    return Calibration(
        artefact=artefact.name,
        plugin_version=artefact.version,
        abbe_version=__version__,
        subject=whole.subject,
        method=whole.method,
        details=whole.details,
        profiles=whole.profiles,
        request=request,
        reference=request.reference,
        is_plan=any(each.is_plan for each in built),
        parts=parts if request.parts else [],
        checks=request.checks,
        equipment=request.equipment,
    )
