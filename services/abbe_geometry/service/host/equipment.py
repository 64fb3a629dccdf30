"""A request's equipment: its quantities in a measurement, and which pieces were used."""

from collections import Counter
from itertools import combinations
from typing import Any

from abbe.errors import InputError, no_such, within
from abbe.merging import equipment_named
from abbe.plugin import uncertainty_in, value_in
from abbe.schema.calibration import CalibrationRequest
from abbe.schema.equipment import Equipment
from abbe.schema.quantity import Quantity
from abbe.schema.uncertainty import Correlation, PartModel
from abbe.tally import take
from abbe.work import checking, stop_if_abandoned
from abbe_geometry.service.dcc.standards import read_equipment
from abbe_geometry.service.host.sizes import SCHEMA_OBJECT, size_of_quantities

_OF_THE_QUANTITY = set(Quantity.model_fields) - {"description"}


class Inventory:
    """Notes each piece that is taken from it, and refuses one that is overdue."""

    def __init__(self, request: CalibrationRequest) -> None:
        self._pieces = {piece.id: piece for piece in read_equipment(request)}
        self._day = request.certificate.calibration_date if request.certificate else ""
        self._used: set[str] = set()
        standards = request.certificate.standards if request.certificate else []
        for index, standard in enumerate(standards):
            if standard.equipment:
                with within(f"certificate.standards[{index}].equipment"):
                    self._take(standard.equipment)

    @property
    def used(self) -> list[Equipment]:
        """In the order of the request."""
        return [piece for piece in self._pieces.values() if piece.id in self._used]

    @property
    def warnings(self) -> list[str]:
        """Of dates that could not be checked, or that do not fit."""
        if self._day:
            return [
                f"The equipment {piece.id} was calibrated on {piece.source.date}, after this "
                "calibration; check that its value already held."
                for piece in self.used
                if piece.source and piece.source.date > self._day
            ]
        dated = [piece.id for piece in self.used if piece.due_date]
        if not dated:
            return []
        return [
            f"Whether the equipment {', '.join(dated)} is overdue was not checked; "
            "state certificate.calibration_date."
        ]

    def resolved(self, measurement: dict[str, Any]) -> tuple[dict[str, Any], Counter[str]]:
        """The measurement with each reference replaced by its quantity, and how often each was.

        With no equipment there are no references: a plugin may have a field of that name.
        """
        uses: Counter[str] = Counter()
        if not self._pieces:
            return measurement, uses
        return self._resolved_fields(measurement, uses), uses

    def correlate(self, model: PartModel, uses: Counter[str]) -> list[str]:
        """A piece that stands for several inputs has the same error in all. Gives the warnings."""
        if not uses:
            return []
        warnings = []
        correlated = {name for pair in model.correlations for name in (pair.a, pair.b)}
        as_one = {frozenset((pair.a, pair.b)) for pair in model.correlations if pair.r == 1}
        for named, count in uses.items():
            quantity = self._pieces[named].quantity
            if count == 1 or quantity is None or quantity.is_exact:
                continue
            stop_if_abandoned()
            names = [each.name for each in model.inputs if _are_alike(each, quantity)]
            pairs = list(combinations(names, 2))
            if len(names) == count and not correlated.intersection(names):
                take(SCHEMA_OBJECT * len(pairs))
                model.correlations += [Correlation(a=a, b=b, r=1.0) for a, b in checking(pairs)]
            elif len(names) != count or not all(frozenset(pair) in as_one for pair in pairs):
                warnings.append(
                    f"The equipment {named} stands for {count} quantities, and Abbe could not make "
                    "their errors one. Check the budget of any result that has several of them."
                )
        return warnings

    def _resolved_fields(self, fields: dict[str, Any], uses: Counter[str]) -> dict[str, Any]:
        resolved = {}
        for key, value in checking(fields.items()):
            with within(key):
                resolved[key] = self._resolved(value, uses)
        return resolved

    def _resolved(self, value: Any, uses: Counter[str]) -> Any:
        named = equipment_named(value)
        if named is not None:
            uses[named] += 1
            return self._quantity(named, value)
        if isinstance(value, dict):
            return self._resolved_fields(value, uses)
        if not (isinstance(value, list) and any(isinstance(each, dict | list) for each in value)):
            return value
        items = []
        for index, item in checking(enumerate(value)):
            with within(f"[{index}]"):
                items.append(self._resolved(item, uses))
        return items

    def _quantity(self, named: str, reference: dict[str, Any]) -> dict[str, Any]:
        """What else the field has, such as the name of a correction, stays."""
        if stray := reference.keys() & _OF_THE_QUANTITY:
            raise InputError(
                min(stray), f"the equipment {named!r} states the whole quantity; remove this"
            )
        with within("equipment"):
            quantity = self._take(named).quantity
            if quantity is None:
                raise InputError("", f"the equipment {named!r} has no quantity; state it there")
        take(size_of_quantities([quantity]))
        others = {key: value for key, value in reference.items() if key != "equipment"}
        return quantity.model_dump(exclude_defaults=True) | others

    def _take(self, named: str) -> Equipment:
        if named not in self._pieces:
            raise InputError("", no_such("equipment", named, self._pieces))
        piece = self._pieces[named]
        self._used.add(named)
        if piece.due_date and piece.due_date < self._day:
            raise InputError(
                "",
                f"the equipment {named!r} was due on {piece.due_date}, before this calibration on "
                f"{self._day}; use another piece, or state its new certificate and due date",
            )
        return piece


def _are_alike(one: Quantity, other: Quantity) -> bool:
    try:
        figures = value_in(one, other.unit), uncertainty_in(one, other.unit)
        return figures == (other.estimate, uncertainty_in(other, other.unit))
    except InputError:  # They are of different kinds.
        return False
