"""One measurement through its artefact's plugin, whose faults are never blamed on the caller."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from abbe.errors import BusyError, CancelledError, InputError, LimitError, ServiceError, within
from abbe.plugin import Artefact, ArtefactModel
from abbe.schema.base import parse
from abbe.schema.calibration import CalibratedPart
from abbe.schema.quantity import Quantity
from abbe.schema.uncertainty import Output, PartModel
from abbe.tally import Tally, take
from abbe.units import Unit, parse_unit
from abbe.work import stop_if_abandoned
from abbe_geometry.service.host.equipment import Inventory
from abbe_geometry.service.host.sizes import SCHEMA_OBJECT, size_of, size_of_quantities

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
    with Tally():
        take(size_of(measurement))
        measurement, uses = inventory.resolved(measurement)
        with _plugin_is_to_blame(artefact, unless=InputError):
            made = artefact.build(parse(artefact.measurement, measurement))
        with _plugin_is_to_blame(artefact, unless=LimitError):
            size = _size_of_model(made)
            take(size)
            built = _checked(made, name)
    take(size)
    built.warnings.extend(inventory.correlate(built.model, uses))
    return built


def _size_of_model(made: ArtefactModel) -> int:
    texts = [made.subject, made.method, made.equations, made.details, made.warnings]
    objects = [made.outputs, made.for_a_decision, made.correlations, made.profiles]
    size = size_of([texts, objects]) + SCHEMA_OBJECT * len(made.details)
    return size + size_of_quantities(made.inputs.values())


def _checked(made: ArtefactModel, name: str) -> Built:
    """The inputs are checked anew, since a plugin may have copied and changed them."""
    if not any(made.equations):
        raise ValueError("the model has no equations")
    fields = {
        "name": name,
        "model": "\n".join(made.equations),
        "inputs": [
            quantity.model_dump(include=_QUANTITY_FIELDS, exclude_defaults=True) | {"name": symbol}
            for symbol, quantity in made.inputs.items()
        ],
        "outputs": made.outputs,
        "correlations": made.correlations,
        "order": made.order,
    }
    model = parse(PartModel, fields)
    for output in (*model.outputs, *made.for_a_decision):
        parse_unit(output.unit)
    description = {
        "name": name,
        "subject": made.subject,
        "method": made.method,
        "details": [{"label": label, "text": text} for label, text in made.details.items()],
        "profiles": made.profiles,
    }
    described = CalibratedPart.model_validate(description)
    warnings = [str(each) for each in made.warnings]
    return Built(model, described, warnings, made.is_plan, made.for_a_decision)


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
        stop_if_abandoned()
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
