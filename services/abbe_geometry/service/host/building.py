"""One measurement through its artefact's plugin, whose faults are never blamed on the caller."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from abbe.errors import BusyError, CancelledError, InputError, LimitError, ServiceError, within
from abbe.plugin import Artefact
from abbe.schema.base import parse
from abbe.schema.calibration import CalibratedPart, Detail
from abbe.schema.quantity import Quantity
from abbe.schema.uncertainty import Output, PartModel
from abbe.units import Unit, parse_unit
from abbe_geometry.service.host.equipment import Inventory

_QUANTITY_FIELDS = set(Quantity.model_fields)


class Built(NamedTuple):
    """What a plugin made of one measurement, checked."""

    model: PartModel
    described: CalibratedPart
    warnings: list[str]
    is_plan: bool
    for_a_decision: list[Output]


def build(
    artefact: Artefact[Any], measurement: dict[str, Any], inventory: Inventory, name: str
) -> Built:
    """A refusal names a field of the measurement."""
    measurement, uses = inventory.resolved(measurement)
    with _plugin_is_to_blame(artefact, unless=InputError):
        built = artefact.build(parse(artefact.measurement, measurement))
    with _plugin_is_to_blame(artefact, unless=LimitError):
        fields = {
            "name": name,
            "model": "\n".join(built.equations),
            "inputs": [
                quantity.model_dump(include=_QUANTITY_FIELDS, exclude_defaults=True)
                | {"name": symbol}
                for symbol, quantity in built.inputs.items()
            ],
            "outputs": built.outputs,
            "correlations": built.correlations,
            "order": built.order,
        }
        if not fields["model"]:
            raise ValueError("the model has no equations")
        model = parse(PartModel, fields)
        for output in (*model.outputs, *built.for_a_decision):
            parse_unit(output.unit)
        described = CalibratedPart(
            name=name,
            subject=built.subject,
            method=built.method,
            details=[Detail(label=label, text=text) for label, text in built.details.items()],
            profiles=built.profiles,
        )
        warnings = [str(each) for each in built.warnings]
    warnings += inventory.correlate(model, uses)
    return Built(model, described, warnings, built.is_plan, built.for_a_decision)


@contextmanager
def _plugin_is_to_blame(artefact: Artefact[Any], unless: type[InputError]) -> Iterator[None]:
    try:
        yield
    except (unless, BusyError, CancelledError):
        raise
    except (Exception, SystemExit) as error:
        logging.getLogger("abbe").exception("the plugin for %s failed", artefact.name)
        raise ServiceError(
            f"the plugin for {artefact.name} failed; the geometry service's log says why"
        ) from error


def give_results_in(symbol: str, models: list[PartModel]) -> None:
    """Put the outputs of its kind into the unit that the request names."""
    changed = False
    for model in models:
        for index, output in enumerate(model.outputs):
            own = parse_unit(output.unit)
            with within("unit"):
                unit = parse_unit(symbol, own.kind)
            if unit.kind == own.kind:
                model.outputs[index] = _converted(output, own, unit)
                changed = True
    if not changed:
        raise InputError(
            "unit", f"no result can be given in {symbol!r}; use one of its kind, or none"
        )


def _converted(output: Output, own: Unit, unit: Unit) -> Output:
    """A copy of the output in another unit, with its nominal value and its limits."""
    copy = output.model_copy(update={"unit": unit.symbol}, deep=True)
    if output.nominal is not None:
        copy.nominal = own.convert(output.nominal, unit)
    limits = copy.specification
    if limits and limits.lower_limit is not None:
        limits.lower_limit = own.convert(limits.lower_limit, unit)
    if limits and limits.upper_limit is not None:
        limits.upper_limit = own.convert(limits.upper_limit, unit)
    return copy
