"""Results as flat rows, under the names that the API gives them."""

from collections.abc import Iterator

from pydantic import BaseModel

from abbe.schema.statistics import Comparison, Reference
from abbe.schema.uncertainty import Evaluation, EvaluationBatch, Result
from abbe_reporting.comparison_method import method_blocks
from abbe_reporting.measurand_section import places_for
from abbe_reporting.sheets import Row, Sheets, Shown, Value

_RESULT = (
    "name value unit standard_uncertainty dof coverage_factor coverage_probability "
    "expanded_uncertainty statement"
)
_DECISION = "verdict rule lower_limit upper_limit conformance_probability"
_LINE = (
    "name description value unit standard_uncertainty distribution divisor dof sensitivity "
    "sensitivity_unit contribution share"
)
RESULTS_HEADER = [
    "item",
    "reference",
    "artefact",
    *f"{_RESULT} {_DECISION}".split(),
    "warnings",
    "errors",
]

# In a comparison, these numbers have no unit, and these places whatever the measurand.
_OWN_PLACES = (
    {"weight": 3, "p_value": 3}
    | dict.fromkeys(["en", "birge_ratio", "birge_critical", "chi2", "largest_en", "rms_en"], 2)
    | dict.fromkeys(("z", "z_prime", "zeta"), 1)
)


def _pick(
    message: BaseModel | None, names: str, places: int | None = None, prefix: str = ""
) -> dict[str, Value]:
    row: dict[str, Value] = {}
    for name in names.split() if message else ():
        value = getattr(message, name)
        if isinstance(value, float) and places is not None:
            value = Shown(value, _OWN_PLACES.get(name, places))
        row[prefix + name] = value
    return row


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
    return row


def results_rows(batch: EvaluationBatch) -> Iterator[Row]:
    """A row for each result, and one for each calibration that failed."""
    for number, item in enumerate(batch.items, 1):
        row: dict[str, Value] = {"item": number, "reference": item.reference}
        if item.evaluation is None:
            yield row | {"errors": " | ".join(f"{e.field}: {e.message}" for e in item.errors)}
            continue
        row |= _pick(item.evaluation.calibration, "artefact")
        row["warnings"] = " | ".join(item.evaluation.warnings)
        yield from (row | _result_row(result) for result in item.evaluation.results)


def budget_rows(evaluation: Evaluation) -> Iterator[Row]:
    """Each result's lines, and then the result itself. Components carry their input's name."""
    for result in evaluation.results:
        own: dict[str, Value] = {"result": result.name, "result_unit": result.unit}
        for line in result.contributions:
            yield own | {"kind": "input", "part_of": ""} | _pick(line, _LINE)
            for part in line.components:
                yield own | {"kind": "component", "part_of": line.name} | _pick(part, _LINE)
        if result.second_order_share is not None:
            yield own | {"kind": "second_order", "share": result.second_order_share}
        yield own | {"kind": "result"} | _result_row(result)


def budget_sheets(evaluation: Evaluation) -> Sheets:
    trials = "trials seed mean standard_uncertainty interval low high coverage_factor validates_gum"
    simulated = [(r.name, r.monte_carlo) for r in evaluation.results if r.monte_carlo]
    return {
        "Results": [_result_row(result) for result in evaluation.results],
        "Budget": [row for row in budget_rows(evaluation) if row["kind"] != "result"],
        "Equations": [{"equation": line} for line in evaluation.model.splitlines()],
        "Correlations": [
            _pick(c, "a b r") for c in evaluation.input_correlations + evaluation.correlations
        ],
        "Monte Carlo": [{"result": name} | _pick(each, trials) for name, each in simulated],
        "Histogram": [
            {"result": name, "from": low, "to": high, "trials": count}
            for name, each in simulated
            for low, high, count in zip(
                each.histogram.edges, each.histogram.edges[1:], each.histogram.counts, strict=False
            )
        ],
        "Warnings": [{"warning": warning} for warning in evaluation.warnings],
    }


def equivalence_rows(comparison: Comparison) -> Iterator[Row]:
    for measurand in comparison.measurands:
        places = places_for(measurand)
        references = {each.loop: each for each in measurand.references}
        for result in measurand.results:
            reference = references.get(result.loop)
            yield (
                _pick(measurand, "artefact measurand unit estimator")
                | _pick(
                    result, "lab loop date value standard_uncertainty included excluded", places
                )
                | _pick(result, "deviation expanded_uncertainty en weight", places)
                | {
                    "reference_value": Shown(
                        reference.reference_value if reference else None, places
                    ),
                    "reference_uncertainty": Shown(
                        reference.standard_uncertainty if reference else None, places
                    ),
                }
                | _pick(result.linked, "deviation expanded_uncertainty en", places, "linked_")
                | _pick(
                    result.claim,
                    "claimed_uncertainty least_supported_uncertainty supported",
                    places,
                )
                | _pick(result.scores, "z z_prime zeta", places)
            )


def comparison_sheets(comparison: Comparison) -> Sheets:
    statistics = (
        "estimator exclusion evaluable external_uncertainty tau instability birge_ratio "
        "birge_critical chi2 p_value consistent"
    )
    consistency = "count mean birge_ratio birge_critical chi2 p_value"
    sheets: dict[str, list[Row]] = {
        "Reference values": [],
        "Results": list(equivalence_rows(comparison)),
    }
    sheets |= {name: [] for name in ("Exclusions", "Pairs", "Estimators", "Stability")}
    for each in comparison.measurands:
        own, places = _pick(each, "artefact measurand unit"), places_for(each)
        references: list[Reference | None] = [*each.references] or [None]
        sheets["Reference values"] += [
            own
            | _pick(
                reference,
                "loop reference_value standard_uncertainty date drift drift_uncertainty",
                places,
            )
            | _pick(each, statistics, places)
            for reference in references
        ]
        sheets["Exclusions"] += [
            own
            | _pick(step, "lab en", places)
            | _pick(step.before, consistency, places, "before_")
            | _pick(step.after, consistency, places, "after_")
            for step in each.steps
        ]
        for sheet, messages, names in (
            ("Pairs", each.pairs, "lab_a lab_b deviation expanded_uncertainty en"),
            ("Estimators", each.estimates, "estimator reference_value standard_uncertainty tau"),
            ("Stability", each.stability, "loop drift drift_uncertainty p_value significant"),
        ):
            sheets[sheet] += [own | _pick(message, names, places) for message in messages]
    summary = "lab count excluded_count en_above_one_count largest_en rms_en"
    sheets["Laboratories"] = [_pick(lab, summary, 2) for lab in comparison.laboratories]
    method = [line for b in method_blocks(comparison) for line in b.get("entries") or [b["text"]]]
    sheets["Method"] = [{"method": line} for line in [comparison.title, *method[1:]] if line]
    sheets["Warnings"] = [{"warning": warning} for warning in comparison.warnings]
    return sheets
