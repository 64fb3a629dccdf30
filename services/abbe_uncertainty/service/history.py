"""Earlier calibrations: which result each of theirs belongs to, its change and its wear."""

import datetime
import math
from collections.abc import Iterator
from typing import NamedTuple

from abbe.errors import InputError, first_few, no_such, within
from abbe.parts import gathered
from abbe.rounding import rounded_together, written
from abbe.schema.calibration import CalibrationRequest, Part
from abbe.schema.history import History, PreviousCalibration, PreviousResult, Wear
from abbe.schema.uncertainty import Evaluation, Result
from abbe.units import parse_unit, with_unit
from abbe.work import checking
from abbe_uncertainty.conformity import wear
from abbe_uncertainty.gum.coverage import DEFAULT_PROBABILITY
from abbe_uncertainty.service.conformity.decisions import limits_of

_DAYS_IN_A_YEAR = 365.25
_LEAST_FOR_WEAR = 2
"""With fewer earlier calibrations, nothing could show that a change is steady."""

_Key = tuple[str, str]
"""The part and the name of a result."""


class _Earlier(NamedTuple):
    calibration: PreviousCalibration
    observed: wear.Observation


def add_history(evaluation: Evaluation, request: CalibrationRequest) -> None:
    """Give each result that an earlier calibration has its change and its history."""
    day = request.certificate.calibration_date if request.certificate else ""
    results = {(result.part, result.name): result for result in evaluation.results}
    series: dict[_Key, list[_Earlier]] = {}
    for index, calibration in enumerate(request.previous):
        with within(f"previous[{index}]"):
            matched, unmatched = _matched(calibration, results, request.parts, day)
        for key, observed in matched.items():
            series.setdefault(key, []).append(_Earlier(calibration, observed))
        evaluation.warnings += _on_unmatched(calibration, unmatched)
    warnings: dict[str, list[str]] = {result.part: [] for result in evaluation.results}
    superseded = {part.name for part in request.parts if part.superseded}
    adjusted_on = max((each.date for each in request.previous if each.adjusted), default="")
    for key, earlier in checking(series.items()):
        result = results[key]
        earlier.sort(key=lambda each: each.calibration.date)
        warnings[result.part] += _add_change(result, earlier[-1])
        earlier = [each for each in earlier if each.calibration.date >= adjusted_on]
        # No line runs across an adjustment, and none goes on after one.
        is_readjusted = bool(superseded) and result.part not in superseded
        if len(earlier) >= _LEAST_FOR_WEAR and result.standard_uncertainty and not is_readjusted:
            warnings[result.part] += _add_wear(result, earlier, day, goes_on=not superseded)
    evaluation.warnings += gathered(warnings)


def _matched(
    calibration: PreviousCalibration, results: dict[_Key, Result], parts: list[Part], day: str
) -> tuple[dict[_Key, wear.Observation], list[_Key]]:
    """Its values in the units of the results that they belong to, and those that belong to none."""
    if not calibration.date:
        raise InputError("dcc", "the geometry service reads it; send the request to BuildModel")
    years = 0.0
    if day:
        elapsed = datetime.date.fromisoformat(calibration.date) - datetime.date.fromisoformat(day)
        years = elapsed.days / _DAYS_IN_A_YEAR
    matched, unmatched = {}, []
    whole_item = _state_as_found(parts)
    for index, stated in checking(enumerate(calibration.results)):
        key = (stated.part or whole_item, stated.name)
        with within(f"results[{index}]"):
            if key in matched:
                raise InputError("", f"{_named(key)} is given twice; remove one")
            if key in results:
                matched[key] = _observed(stated, results[key], years)
            else:
                unmatched.append(key)
    if not matched:
        known = map(_named, results)
        raise InputError("results", "none matches: " + no_such("result", _named(key), known))
    return matched, unmatched


def _state_as_found(parts: list[Part]) -> str:
    """The first part, if the parts are states of one item: all but one are superseded."""
    superseded = [part for part in parts if part.superseded]
    if len(superseded) == len(parts) - 1:
        return (superseded or parts)[0].name
    return ""


def _observed(stated: PreviousResult, result: Result, years: float) -> wear.Observation:
    unit = parse_unit(result.unit)
    with within("unit"):
        own = parse_unit(stated.unit, unit.kind)
        factor = own.factor_to(unit)
        if bool(own.offset) != bool(unit.offset):
            raise InputError("", f"it could be a temperature or a difference; use {unit.symbol}")
    standard = factor * stated.expanded_uncertainty / stated.coverage_factor
    value = own.convert(stated.value, unit)
    return wear.observation(years, value, standard, stated.dof or math.inf)


def _present(result: Result) -> wear.Observation:
    """Where U is for the usual coverage it is taken as it is, even if Monte Carlo found it."""
    if result.coverage_probability == DEFAULT_PROBABILITY:
        return wear.Observation(0, result.value or 0, result.expanded_uncertainty)
    dof = result.dof or math.inf
    return wear.observation(0, result.value or 0, result.standard_uncertainty, dof)


def _add_change(result: Result, last: _Earlier) -> Iterator[str]:
    change = wear.change(last.observed, _present(result))
    result.change = change.difference
    result.history = History(
        previous_date=last.calibration.date,
        previous_number=last.calibration.number,
        previous_value=last.observed.value,
        change_uncertainty=change.expanded_uncertainty,
        en=change.en,
    )
    if abs(change.en) > 1:
        amount, _ = rounded_together(change.difference, change.expanded_uncertainty)
        yield (
            f"{result.title} has changed by "
            f"{with_unit(written(amount), parse_unit(result.unit).difference_symbol)} since "
            f"{last.calibration.date}, which is more than the uncertainties explain "
            f"(En = {change.en:.2f}). If that is not wear, check the measurement."
        )


def _add_wear(result: Result, earlier: list[_Earlier], day: str, goes_on: bool) -> Iterator[str]:
    assert result.history
    if not day:
        yield "The wear per year needs certificate.calibration_date; state it."
        return
    present = _present(result)
    line = wear.fit_line([*(each.observed for each in earlier), present])
    result.history.wear = found = Wear(
        per_year=line.rate,
        expanded_uncertainty=line.rate_uncertainty,
        calibrations=len(earlier) + 1,
        since=earlier[0].calibration.date,
    )
    if not line.is_steady:
        yield (
            f"{result.title} has not changed steadily since {found.since}. The uncertainty of its "
            "wear per year was widened for that; do not rely on the wear going on alike."
        )
    if not (result.decision and goes_on):
        return
    if forecast := wear.forecast(line, present.value, limits_of(result.decision)):
        found.limit = forecast.limit
        found.limit_date = _after(day, forecast.years)
        found.earliest_limit_date = _after(day, forecast.earliest)


def _after(day: str, years: float) -> str:
    ordinal = datetime.date.fromisoformat(day).toordinal() + round(years * _DAYS_IN_A_YEAR)
    return datetime.date.fromordinal(min(ordinal, datetime.date.max.toordinal())).isoformat()


def _named(key: _Key) -> str:
    part, name = key
    return f"{name} of part {part}" if part else name


def _on_unmatched(calibration: PreviousCalibration, unmatched: list[_Key]) -> Iterator[str]:
    if unmatched:
        listed = first_few([_named(key) for key in unmatched])
        yield (
            f"The calibration of {calibration.date} has results that this one has not, so no "
            f"change is given for them: {listed}."
        )
