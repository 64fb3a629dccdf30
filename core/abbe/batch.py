"""What the steps of a batch share: its complete requests, and faults that sink one item alone."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from abbe import limits
from abbe.errors import AbbeError, InputError, ServiceError, Violation, join_path, no_such
from abbe.merging import check_repeats, equipment_named, merged
from abbe.schema.common import Fault
from abbe.schema.geometry import CalibrationBatch
from abbe.work import checking, stop_if_abandoned

ITEM_ERRORS = (InputError, ServiceError)
_DEEPEST = 2 * limits.NESTING
"""A request that is nested deeper will be refused, whatever it names."""
_MOST_UNKNOWN = 10
"""The refusal of each unknown id lists all that there are."""
_IN_EQUIPMENT = re.compile(r"equipment\[(\d+)\]")


@dataclass
class Completed:
    """One request of a batch, with the defaults and the equipment that it names. Unchecked."""

    request: Any
    faults: list[Fault] = field(default_factory=list)
    borrowed: dict[int, int] = field(default_factory=dict)
    """For each piece of the batch's equipment, by its index in the request, that in the batch."""

    def placed(self, fault: Fault) -> Fault:
        """A fault in a piece of the batch's equipment gets the index that it has in the batch."""
        found = _IN_EQUIPMENT.match(fault.field)
        if not found or int(found[1]) not in self.borrowed:
            return fault
        path = f"equipment[{self.borrowed[int(found[1])]}]{fault.field[found.end() :]}"
        return fault.model_copy(update={"field": path})


def completed(batch: CalibrationBatch) -> Iterator[Completed]:
    """Each request of the batch, complete in itself."""
    check_repeats(batch.defaults or {}, len(batch.calibrations), "defaults")
    places = defaultdict(list)
    for index, piece in enumerate(batch.equipment):
        if not (isinstance(piece.get("id"), str) and piece["id"]):
            raise InputError(f"equipment[{index}].id", "each piece needs an id, as text; add it")
        places[piece["id"]].append(index)
    for given in checking(batch.calibrations):
        if not isinstance(given, dict):
            yield Completed(given)
            continue
        try:
            request = merged(batch.defaults, given) if batch.defaults else dict(given)
        except InputError as error:
            yield Completed(given, faults_of(error))
        else:
            yield _with_equipment(request, batch.equipment, places)


def _with_equipment(
    request: dict[str, Any], equipment: list[dict[str, Any]], places: dict[str, list[int]]
) -> Completed:
    """The request's own pieces come first. A fault in a piece that it does not use is not its."""
    own = request.get("equipment", [])
    if not (equipment and isinstance(own, list)):
        return Completed(request)
    known = {text_at(piece, "id") for piece in own}
    whole = Completed(request)
    request["equipment"] = pieces = list(own)
    unknown: list[Violation] = []
    for path, named in references(request):
        if named in known:
            continue
        known.add(named)
        if named not in places and len(unknown) < _MOST_UNKNOWN:
            stop_if_abandoned()
            unknown.append(Violation(path, no_such("equipment", named, places)))
        for index in places.get(named, []):
            whole.borrowed[len(pieces)] = index
            pieces.append(equipment[index])
    if unknown:
        whole.faults = faults_of(InputError.of(unknown))
    return whole


def references(data: object, path: str = "", depth: int = 0) -> Iterator[tuple[str, str]]:
    """The field and the id of each reference to equipment."""
    named = equipment_named(data)
    if named and not path.endswith("measurement"):
        yield f"{path}.equipment", named
    elif isinstance(data, (dict, list)) and depth < _DEEPEST:
        stop_if_abandoned()
        for key, item in data.items() if isinstance(data, dict) else enumerate(data):
            if isinstance(item, (dict, list)):
                step = f"[{key}]" if isinstance(key, int) else key
                yield from references(item, join_path(path, step), depth + 1)


def faults_of(error: AbbeError) -> list[Fault]:
    if not isinstance(error, InputError):
        return [Fault(message=str(error))]
    return [Fault(field=each.field, message=each.message) for each in error.listed()]


def text_at(request: object, *keys: str) -> str:
    """A text such as the caller's reference, even from a request that is refused."""
    found = request
    for key in keys:
        found = found.get(key) if isinstance(found, dict) else None
    return found.encode(errors="replace").decode() if isinstance(found, str) else ""


def refusal_warnings(refused: int, total: int) -> list[str]:
    """What a batch says of those of its calibrations that have errors."""
    return [f"Calibrations that were refused: {refused} of {total}."] if refused else []
