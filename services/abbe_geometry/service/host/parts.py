"""The parts of a calibration. Each goes through the plugin as a measurement of its own."""

import re
from dataclasses import replace
from itertools import takewhile
from typing import Any

from abbe.errors import InputError, LimitError, Violation, join_path
from abbe.merging import check_repeats, merged
from abbe.parts import in_part
from abbe.plugin import Artefact
from abbe.schema.calibration import CalibratedPart, CalibrationRequest, Part
from abbe.tally import take
from abbe.work import stop_if_abandoned
from abbe_geometry.service.host.building import Built, build
from abbe_geometry.service.host.equipment import Inventory
from abbe_geometry.service.host.sizes import size_of

_MOST_NAMED = 3
"""The subject of more parts than this counts them."""


def build_parts(
    artefact: Artefact[Any],
    request: CalibrationRequest,
    inventory: Inventory,
) -> list[Built]:
    """A refusal has the faults of all parts, and each only once if it lies in what they share."""
    check_repeats(request.measurement, len(request.parts), "measurement")
    built = []
    faults: dict[Violation, Violation] = {}
    for index, part in enumerate(request.parts):
        stop_if_abandoned()
        try:
            measurement = merged(request.measurement, part.measurement)
            built.append(build(artefact, measurement, inventory, part.name))
        except InputError as error:
            take(sum(size_of(each) for each in error.violations))
            placed = [_placed(each, request, index) for each in error.violations]
            if isinstance(error, LimitError):
                raise LimitError.of(in_part(part.name, each) for each in placed) from None
            for each in placed:
                faults.setdefault(each, in_part(part.name, each))
        else:
            built[-1].described.superseded = part.superseded
    if faults:
        raise InputError.of(faults.values())
    return built


def _placed(violation: Violation, request: CalibrationRequest, index: int) -> Violation:
    """The fault, at the place in the request where its field was stated."""
    is_shared = _is_shared(violation.field, request.measurement, request.parts[index])
    place = "measurement" if is_shared else f"parts[{index}].measurement"
    return replace(violation, field=join_path(place, violation.field))


def _is_shared(field: str, measurement: dict[str, Any], part: Part) -> bool:
    """Whether the field was stated in the request's own measurement, and not in the part's."""
    general: Any = measurement
    specific: Any = part.measurement
    for key in re.split(r"[.\[]", field):
        if not (isinstance(general, dict) and isinstance(specific, dict) and key in general):
            return False
        if key not in specific:
            return True
        general, specific = general[key], specific[key]
    return False


def shared_description(parts: list[CalibratedPart]) -> CalibratedPart:
    """What can be said of all the parts together."""
    first = parts[0]
    if len(parts) > _MOST_NAMED:
        members = f"{len(parts)} parts"
    else:
        members = ", ".join(part.name for part in parts)
    common = _common_words([part.subject for part in parts])
    lines = [{(each.label, each.text) for each in part.details} for part in parts]
    shared = set.intersection(*lines)
    return CalibratedPart(
        name=members,
        subject=f"{common} ({members})" if common else members,
        method=first.method if all(part.method == first.method for part in parts) else "",
        details=[each for each in first.details if (each.label, each.text) in shared],
    )


def _common_words(subjects: list[str]) -> str:
    """The words that all begin with. A clause after a comma is kept whole or not at all.

    Otherwise the 1 1/4 in and 1 1/2 in pins of a set would have the size 1 in common.
    """
    clauses = [subject.split(", ") for subject in subjects]
    whole = _common_start(clauses)
    if whole:
        return ", ".join(whole)
    words = _common_start([each[0].split() for each in clauses])
    while words and words[-1].isdecimal():
        words.pop()
    return " ".join(words)


def _common_start(lists: list[list[str]]) -> list[str]:
    alike = takewhile(lambda items: len(set(items)) == 1, zip(*lists, strict=False))
    return [items[0] for items in alike]
