"""The rows of one measurand, checked and brought to one unit."""

import datetime
import math
import statistics
from array import array
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from abbe import limits
from abbe.errors import InputError, LimitError
from abbe.methods.consistency import ROUNDING
from abbe.methods.estimators import Estimator
from abbe.schema.statistics import CensoredResult, ComparisonInput, ReportedResult
from abbe.units import Unit, parse_unit
from abbe.work import checking
from abbe_statistics.results.dataset import Correlation, Dataset, Options, Result

SETTING_OPTIONS = ("assigned_value", "assigned_uncertainty", "sigma_pt")
"""For a table of one measurand, these may be options in place of columns."""


@dataclass(frozen=True, slots=True)
class Row(Result):
    """A result, with the message that it came from.

    Its uncertainty is 0 if it states none, and its value is 0 if it is censored.
    """

    given: ReportedResult
    replicates: list[float]
    assigned_value: float | None
    value_factor: float
    """From the unit of its value to the measurand's."""
    uncertainty_factor: float
    """From the unit of its uncertainties to the measurand's."""

    def converted(self, field: str) -> float | None:
        """A field of the message, in the measurand's unit."""
        if field == "assigned_value":
            return self.assigned_value
        return _converted(getattr(self.given, field), self.uncertainty_factor)


@dataclass(frozen=True)
class Listed:
    """One measurand of a request."""

    request: ComparisonInput
    first: ReportedResult
    """It gives the measurand its name and its unit."""
    rows: list[Row]
    """Those that are a number, sorted by value, so that neither a tie nor a random draw depends on
    the table's order."""
    censored_rows: list[Row]

    @property
    def table_order(self) -> list[int]:
        """The indices of the rows, as the reply lists them."""
        return self._as_listed(self.rows)

    @property
    def censored(self) -> list[CensoredResult]:
        rows = [self.censored_rows[index] for index in self._as_listed(self.censored_rows)]
        return [
            CensoredResult(lab=row.lab, reported=row.given.censored, unit=row.given.unit)
            for row in rows
        ]

    @property
    def assigned(self) -> tuple[float, float] | None:
        """A reference value that is given outright, and its standard uncertainty."""
        value, uncertainty = self.setting("assigned_value"), self.setting("assigned_uncertainty")
        if value is None and uncertainty is not None:
            raise InputError("assigned_value", "assigned_uncertainty goes with it; give both")
        if value is None:
            return None
        return value, uncertainty or 0.0

    def setting(self, field: str) -> Any:
        """A setting of the measurand, from those of its rows that give it, or from the option."""
        found, source = None, "the option"
        if field in SETTING_OPTIONS:
            found = getattr(self.request, field)
        for row in [*self.rows, *self.censored_rows]:
            value = getattr(row.given, field)
            if value is None:
                continue
            if isinstance(value, float):
                value = row.converted(field)
            if found is None:
                found, source = value, row.lab
            elif not _alike(value, found):
                row.refuse(field, f"{row.lab} and {source} differ in it; a measurand has only one")
        return found

    def _as_listed(self, rows: list[Row]) -> list[int]:
        if self.request.blind_key:
            # The table's own order could give a laboratory away.
            return sorted(range(len(rows)), key=lambda index: rows[index].lab)
        return sorted(range(len(rows)), key=lambda index: rows[index].position)


@dataclass(frozen=True)
class Reported(Listed):
    """A measurand whose results all have an uncertainty, and the dataset that they make."""

    estimator: Estimator
    data: Dataset


def by_measurand(request: ComparisonInput) -> Sequence[Sequence[int]]:
    """The positions of each measurand's rows, in the order of the table."""
    groups: dict[tuple[str, str], array[int]] = defaultdict(lambda: array("i"))
    for position, row in enumerate(checking(request.results)):
        groups[row.artefact, row.measurand].append(position)
    for positions in groups.values():
        if len(positions) > limits.LABORATORIES:
            raise LimitError(
                f"results[{positions[limits.LABORATORIES]}]",
                f"its measurand has {len(positions):,} results, past the limit of "
                f"{limits.LABORATORIES}; is a column for the artefact or the measurand missing?",
            )
    return list(groups.values())


def with_dataset(listed: Listed, estimator: Estimator) -> Reported:
    """Every row must have an uncertainty."""
    request, first = listed.request, listed.first
    options = Options(
        correlations=_correlations(request, first),
        repeat_correlation=request.repeat_correlation,
        drift=request.drift,
        has_pilot=bool(request.pilot),
        reference_lab=request.reference_lab,
        exclusion=request.exclusion,
        trials=request.trials,
        seed=request.seed,
        bootstrap=request.bootstrap,
        assigned=listed.assigned,
    )
    data = Dataset(listed.rows, listed.table_order, options)
    return Reported(request, first, listed.rows, listed.censored_rows, estimator, data)


def read_measurand(request: ComparisonInput, positions: Sequence[int]) -> Listed:
    """The rows at these positions, in the unit of the first."""
    first = request.results[positions[0]]
    rows = [_row(request, position, first) for position in positions]
    seen: set[tuple[str, str, int]] = set()
    for row in rows:
        if row.is_pilot and not row.day:
            row.refuse("date", f"{row.lab} is the pilot, whose results need their dates")
        if request.drift and not row.day:
            row.refuse("date", f"a drifting reference value needs the date of {row.lab}'s result")
        if bool(row.loop) != bool(first.loop):
            row.refuse("loop", f"only one of {row.lab} and {first.lab} has a loop; give both one")
        if row.uncertainty and (row.repeatability or 0) > row.uncertainty * (1 + ROUNDING):
            row.refuse("repeatability", f"it is greater than the standard uncertainty of {row.lab}")
        key = (row.lab, row.loop, row.day if row.is_pilot else 0)
        if key in seen and not row.uncertainty:
            row.refuse(
                "lab", f"{row.lab} occurs twice in one measurand; give its values as replicates"
            )
        if key in seen:
            row.refuse(
                "lab",
                f"{row.lab} occurs twice in one measurand; remove one result or give it a label "
                "of its own. A pilot's repeats need different dates and the option `pilot`",
            )
        seen.add(key)
    numbers = [row for row in rows if not row.given.censored]
    numbers.sort(key=lambda row: (row.value, row.uncertainty, row.lab, row.loop))
    return Listed(request, first, numbers, [row for row in rows if row.given.censored])


def _correlations(request: ComparisonInput, first: ReportedResult) -> list[Correlation]:
    """Those that hold here. One for this measurand follows, and so replaces, one for all."""
    own = [
        each
        for each in request.correlations
        if each.artefact in ("", first.artefact) and each.measurand in ("", first.measurand)
    ]
    own.sort(key=lambda each: (bool(each.measurand), bool(each.artefact)))
    return [Correlation(each.lab_a, each.lab_b, each.r) for each in own]


def _row(request: ComparisonInput, position: int, first: ReportedResult) -> Row:
    given = request.results[position]
    in_common_unit: Callable[[float], float] = float
    value_factor = 1.0
    if given.unit != first.unit:
        in_common_unit, value_factor = _conversion(position, given, first)
    replicates = [in_common_unit(each) for each in given.replicates]
    value = 0.0
    if given.value is not None:
        value = in_common_unit(given.value)
    elif replicates:
        value = statistics.fmean(replicates)
    assigned_value = None
    if given.assigned_value is not None:
        assigned_value = in_common_unit(given.assigned_value)
    uncertainty_factor = value_factor
    if given.uncertainty_unit not in ("", given.unit):
        uncertainty_factor = _uncertainty_factor(position, given, first)
    uncertainty = given.standard_uncertainty
    if uncertainty is None:
        # The schema has seen to it that a U has its k.
        uncertainty = (given.expanded_uncertainty or 0) / (given.coverage_factor or 1)
    return Row(
        position=position,
        lab=given.lab,
        value=value,
        uncertainty=uncertainty * uncertainty_factor,
        include=given.include,
        is_pilot=given.lab in request.pilot,
        loop=given.loop,
        day=datetime.date.fromisoformat(given.date).toordinal() if given.date else 0,
        dof=given.dof or math.inf,
        repeatability=_converted(given.repeatability, uncertainty_factor),
        given=given,
        replicates=replicates,
        assigned_value=assigned_value,
        value_factor=value_factor,
        uncertainty_factor=uncertainty_factor,
    )


def _conversion(
    position: int, given: ReportedResult, first: ReportedResult
) -> tuple[Callable[[float], float], float]:
    """What brings a value to the measurand's unit, and the factor that brings a difference."""
    try:
        own, common = _units(given.unit, first.unit)
        return lambda value: own.convert(value, common), own.factor_to(common)
    except InputError as error:
        if given.unit and first.unit:
            message = f"for {given.lab}, {error}"
        else:
            message = f"only one of {given.lab} and {first.lab} has a unit; give both one"
        raise InputError(f"results[{position}].unit", message) from None


def _uncertainty_factor(position: int, given: ReportedResult, first: ReportedResult) -> float:
    field = f"results[{position}].uncertainty_unit"
    if not first.unit:
        raise InputError(
            field, f"for {given.lab}, its uncertainty has a unit and its value none; give both one"
        )
    try:
        own, common = _units(given.uncertainty_unit, first.unit)
        return own.factor_to(common)
    except InputError as error:
        raise InputError(field, f"for {given.lab}, {error}") from None


def _units(own: str, common: str) -> tuple[Unit, Unit]:
    """Two units that should be of one kind, so that each may say what a ″ in the other means."""
    try:
        second = parse_unit(common)
    except InputError:
        first = parse_unit(own)
        return first, parse_unit(common, first.kind)
    return parse_unit(own, second.kind), second


def _converted(number: float | None, factor: float) -> float | None:
    if number is None:
        return None
    return float(number) * factor


def _alike(a: Any, b: Any) -> bool:
    if isinstance(a, float):
        return math.isclose(a, b, rel_tol=ROUNDING)
    return bool(a == b)
