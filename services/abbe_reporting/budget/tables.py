"""Results as flat rows, under the names that the API gives them."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from pydantic import BaseModel

from abbe.methods.distributions import distribution_named
from abbe.schema.calibration import CalibratedPart
from abbe.schema.uncertainty import (
    WITHOUT_DISTRIBUTION,
    Contribution,
    Evaluation,
    EvaluationBatch,
    MonteCarloResult,
    PartEvaluation,
    Result,
)
from abbe.work import checking
from abbe_reporting.budget.parts import Parts
from abbe_reporting.budget.results.history import HISTORY_COLUMNS, history_cells
from abbe_reporting.formats.sheets import Row, Sheets, Shown, Value

_RESULT = (
    "name value unit standard_uncertainty dof coverage_factor coverage_probability "
    "expanded_uncertainty statement"
)
_DECISION = "verdict rule lower_limit upper_limit conformance_probability"
_LINE = (
    "name description value unit standard_uncertainty distribution divisor dof sensitivity "
    "sensitivity_unit contribution share"
)
_TRIALS = "trials seed mean standard_uncertainty interval low high coverage_factor validates_gum"
_LATER = (
    "part superseded nominal deviation test_point test_point_unit part_verdict overall_verdict "
    f"failed_checks {HISTORY_COLUMNS}"
)
"""These stand after the columns of the first release, whose places programs rely on."""
RESULTS_HEADER = [
    "item",
    "reference",
    "artefact",
    *f"{_RESULT} {_DECISION}".split(),
    "warnings",
    "errors",
    *_LATER.split(),
]


def _pick(message: BaseModel | None, names: str) -> dict[str, Value]:
    if message is None:
        return {}
    return {name: getattr(message, name) for name in names.split()}


def _line_row(line: Contribution) -> dict[str, Value]:
    if line.distribution not in WITHOUT_DISTRIBUTION:
        distribution_named(line.distribution)  # Refuses one that has no record.
    return _pick(line, _LINE)


def _result_row(result: Result) -> dict[str, Value]:
    row = _pick(result, _RESULT) | _pick(result.decision, _DECISION)
    places = len(result.rounded_uncertainty.partition(".")[2])
    row["value"], row["coverage_factor"] = (
        Shown(result.value, places),
        Shown(result.coverage_factor, 2),
    )
    # Shown rounded to nearest, a U that was rounded up would look smaller than the statement's.
    stated = float(result.rounded_uncertainty or 0)
    alike = abs(stated - result.expanded_uncertainty) <= 0.5 * 10.0**-places
    row["expanded_uncertainty"] = Shown(
        result.expanded_uncertainty, places if alike else places + 2
    )
    if result.nominal is not None:
        row |= {"nominal": result.nominal, "deviation": Shown(result.deviation, places)}
    if result.test_point:
        row |= {"test_point": result.test_point.value, "test_point_unit": result.test_point.unit}
    return row | history_cells(result)


def _result_rows(evaluation: Evaluation) -> Iterator[Row]:
    """Each result with the verdicts that it counts in."""
    whole: dict[str, Value] = {}
    if evaluation.verdict:
        whole["overall_verdict"] = evaluation.verdict
    failed: dict[str, list[str]] = {}
    for check in evaluation.calibration.checks if evaluation.calibration else []:
        if not check.passed:
            failed.setdefault(check.part, []).append(check.name)
    verdicts = {part.name: part.verdict for part in evaluation.parts}
    superseded = Parts(evaluation).superseded
    for result in evaluation.results:
        row = _result_row(result) | _of_part(result.part) | whole
        if result.part:
            row["superseded"] = result.part in superseded
            row["part_verdict"] = verdicts.get(result.part)
        if failed:
            names = [
                name for part in dict.fromkeys(("", result.part)) for name in failed.get(part, [])
            ]
            row["failed_checks"] = " | ".join(names)
        yield row


def _of_part(name: str) -> dict[str, Value]:
    return {"part": name} if name else {}


def _later_columns_last(rows: Iterable[Row]) -> list[Row]:
    """The first row gives the order of the columns."""
    listed = list(checking(rows))
    if not listed:
        return []
    names = dict.fromkeys(name for row in listed for name in row)
    later = [name for name in _LATER.split() if name in names]
    ordered = [name for name in names if name not in later] + later
    return [{name: listed[0].get(name) for name in ordered}, *listed[1:]]


def results_rows(batch: EvaluationBatch) -> Iterator[Row]:
    """A row for each result, and one for each calibration that failed."""
    for number, item in enumerate(batch.items, 1):
        row: dict[str, Value] = {"item": number, "reference": item.reference}
        if item.evaluation is None:
            yield row | {"errors": " | ".join(f"{e.field}: {e.message}" for e in item.errors)}
            continue
        row |= _pick(item.evaluation.calibration, "artefact")
        row["warnings"] = " | ".join(item.evaluation.warnings)
        yield from ({**row, **each} for each in _result_rows(item.evaluation))


def budget_rows(evaluation: Evaluation) -> list[Row]:
    """Each result's lines, and then the result itself. Components carry their input's name."""
    return _later_columns_last(_budget_rows(evaluation))


def _budget_rows(evaluation: Evaluation) -> Iterator[Row]:
    for result, own in zip(evaluation.results, _result_rows(evaluation), strict=True):
        yield from _line_rows(result)
        yield {**_of_result(result), "kind": "result", **own}


def _of_result(result: Result) -> dict[str, Value]:
    return {"result": result.name, "result_unit": result.unit, **_of_part(result.part)}


def _line_rows(result: Result) -> Iterator[Row]:
    own = _of_result(result)
    for line in result.contributions:
        yield own | {"kind": "input", "part_of": ""} | _line_row(line)
        for component in line.components:
            yield own | {"kind": "component", "part_of": line.name} | _line_row(component)
    if result.second_order_share is not None:
        yield own | {"kind": "second_order", "share": result.second_order_share}


def budget_sheets(evaluation: Evaluation) -> Sheets:
    """All that a report prints of the budgets or draws together, with unrounded numbers."""
    models: dict[str, Evaluation | PartEvaluation] = {"": evaluation}
    models |= {part.name: part for part in evaluation.parts}
    calibration = evaluation.calibration
    sheets: dict[str, Iterable[Row]] = {
        "Results": _result_rows(evaluation),
        "Budget": (row for result in evaluation.results for row in _line_rows(result)),
        "Equations": (
            {"equation": line, **_of_part(name)}
            for name, each in models.items()
            for line in each.model.splitlines()
        ),
        "Correlations": (
            _pick(pair, "a b r") | _of_part(name)
            for name, each in models.items()
            for pair in each.input_correlations + each.correlations
        ),
        "Monte Carlo": (
            _trials_row(each, each.monte_carlo) for each in evaluation.results if each.monte_carlo
        ),
        "Histogram": (row for result in evaluation.results for row in _histogram_rows(result)),
        "Warnings": ({"warning": warning} for warning in evaluation.warnings),
    }
    if calibration:
        sheets["Checks"] = (_pick(check, "name passed part") for check in calibration.checks)
        sheets["Parts"] = (row for part in calibration.parts for row in _part_rows(part))
    return {name: _later_columns_last(rows) for name, rows in sheets.items()}


def _trials_row(result: Result, trials: MonteCarloResult) -> Row:
    row = {"result": result.name, **_pick(trials, _TRIALS), **_of_part(result.part)}
    if trials.sampling != "random":
        row["sampling"] = trials.sampling
    return row


def _histogram_rows(result: Result) -> Iterator[Row]:
    if result.monte_carlo:
        histogram = result.monte_carlo.histogram
        for (low, high), count in zip(pairwise(histogram.edges), histogram.counts, strict=False):
            yield {
                "result": result.name,
                "from": low,
                "to": high,
                "trials": count,
                **_of_part(result.part),
            }


def _part_rows(part: CalibratedPart) -> Iterator[Row]:
    lines = [("Subject", part.subject), ("Method", part.method)]
    for label, text in lines + [(detail.label, detail.text) for detail in part.details]:
        yield {"name": part.name, "label": label, "text": text}
