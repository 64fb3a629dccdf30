"""A comparison as flat rows, under the names that the API gives them."""

from collections.abc import Callable, Iterable, Iterator

from pydantic import BaseModel

from abbe.rounding import plain
from abbe.schema.statistics import Comparison, Equivalence, Measurand, Pair
from abbe.work import checking
from abbe_reporting.comparison.blinding import ShownMeasurand, blind_notice, shown, shown_comparison
from abbe_reporting.comparison.cells import places_for
from abbe_reporting.comparison.method import method_blocks
from abbe_reporting.comparison.verdicts import Verdict, loop_verdicts, overall_verdict, tests_of
from abbe_reporting.formats.sheets import Row, Sheets, Shown, Value

# These numbers have no unit, and these places whatever the measurand.
_OWN_PLACES = (
    {"weight": 3, "p_value": 3}
    | dict.fromkeys(["en", "birge_ratio", "birge_critical", "chi2", "largest_en", "rms_en"], 2)
    | dict.fromkeys(("z", "z_prime", "zeta"), 1)
)
_STATISTICS = "birge_ratio birge_critical chi2 p_value"
# What would tell a laboratory's loop or date in a blind report.
_TELLING = (
    "value standard_uncertainty reference_value reference_uncertainty least_supported_uncertainty"
)


def equivalence_rows(comparison: Comparison) -> Iterator[Row]:
    """A row for each result."""
    for measurand in map(shown, shown_comparison(comparison).measurands):
        places = places_for(measurand)
        for result in measurand.results:
            yield _equivalence_row(measurand, result, places)
        for each in measurand.censored:
            row = _pick(measurand, "artefact measurand unit estimator")
            yield row | {"unit": each.unit, "lab": each.lab, "censored": each.reported}


def comparison_sheets(evaluated: Comparison) -> Sheets:
    """The rows of the long sheets are made only as they are written."""
    comparison = shown_comparison(evaluated)
    sheets: dict[str, Iterable[Row]] = {
        "Reference values": _of_each(comparison, _reference_rows),
        "Results": equivalence_rows(comparison),
        "Exclusions": _of_each(comparison, _exclusion_rows),
        "Pairs": _of_each(comparison, _pair_rows),
        "Estimators": _of_each(comparison, _estimate_rows),
        "Stability": _of_each(comparison, _stability_rows),
        "Links": _of_each(comparison, _link_rows),
        "Scatter": _of_each(comparison, _scatter_rows),
        "Advice": _of_each(comparison, _advice_rows),
    }
    summary = "lab count excluded_count en_above_one_count largest_en rms_en"
    if any(lab.scored_count for lab in comparison.laboratories):
        summary += " scored_count warning_count action_count"
    sheets["Laboratories"] = [_pick(lab, summary) for lab in comparison.laboratories]
    method = [comparison.title, blind_notice(comparison)]
    _, *blocks = method_blocks(comparison)  # The sheet's name stands for the first heading.
    for block in blocks:
        method += block.get("entries") or [block["text"]]
    sheets["Method"] = [{"method": line} for line in method if line]
    sections = comparison.text or ()
    sheets["Text"] = [{"section": name, "text": text} for name, text in sections if text]
    sheets["Warnings"] = [{"warning": warning} for warning in comparison.warnings]
    return sheets


def _pick(
    message: BaseModel | None, names: str, places: int = 0, prefix: str = ""
) -> dict[str, Value]:
    """The fields that `names` lists with spaces between them, as the cells of a row."""
    row: dict[str, Value] = {}
    if message is None:
        return row
    for name in names.split():
        value = getattr(message, name)
        if isinstance(value, float):
            value = Shown(value, _OWN_PLACES.get(name, places))
        elif isinstance(value, list):
            value = ", ".join(value)
        row[prefix + name] = value
    return row


def _equivalence_row(measurand: ShownMeasurand, result: Equivalence, places: int) -> Row:
    row = _pick(measurand, "artefact measurand unit estimator")
    row |= _pick(result, "lab loop date value standard_uncertainty included excluded", places)
    row |= _pick(result, "deviation expanded_uncertainty en weight", places)
    row |= {"reference_value": None, "reference_uncertainty": None}
    for reference in measurand.references:
        if reference.loop == result.loop or len(measurand.references) == 1:
            row["reference_value"] = Shown(reference.reference_value, places)
            row["reference_uncertainty"] = Shown(reference.standard_uncertainty, places)
            if reference.date:
                # The deviation is from the reference value on the result's own date.
                row |= _pick(reference, "date drift", places, "reference_")
    row |= _pick(result.linked, "deviation expanded_uncertainty en", places, "linked_")
    row |= _pick(result.claim, "claimed_uncertainty least_supported_uncertainty supported", places)
    row |= _pick(result.scores, "z z_prime zeta", places)
    row |= _pick(result.claim, "en", places, "claim_")
    row |= _pick(result.scores, "z_signal z_prime_signal zeta_signal")
    row |= _pick(result.without_tau, "expanded_uncertainty en", places, "without_tau_")
    row |= _pick(
        result.leave_one_out, "deviation expanded_uncertainty en", places, "leave_one_out_"
    )
    if result.replicates:
        row["replicates"] = "; ".join(plain(each, 15) for each in result.replicates)
    if measurand.values_withheld:
        row |= dict.fromkeys(row.keys() & _TELLING.split())
    return row


def _of_each(comparison: Comparison, rows: Callable[[Measurand], Iterable[Row]]) -> Iterator[Row]:
    """Each measurand's rows, after its names."""
    for measurand in checking(comparison.measurands):
        for row in rows(measurand):
            yield {**_pick(measurand, "artefact measurand unit"), **row}


def _exclusion_rows(measurand: Measurand) -> Iterator[Row]:
    places = places_for(measurand) if measurand.steps else 0
    for step in measurand.steps:
        yield (
            _pick(step, "lab en")
            | _pick(step.before, f"count mean {_STATISTICS}", places, "before_")
            | _pick(step.after, f"count mean {_STATISTICS}", places, "after_")
            | _pick(step, "loop")
        )


def _pair_rows(measurand: Measurand) -> Iterator[Row]:
    places = places_for(measurand) if measurand.pairs else 0
    return (_pair_row(measurand, pair, places) for pair in measurand.pairs)


def _estimate_rows(measurand: Measurand) -> list[Row]:
    names = "estimator reference_value standard_uncertainty tau excluded"
    return [_pick(each, names, places_for(measurand)) for each in measurand.estimates]


def _stability_rows(measurand: Measurand) -> list[Row]:
    names = "loop drift drift_uncertainty p_value significant"
    return [_pick(each, names, places_for(measurand)) for each in measurand.stability]


def _link_rows(measurand: Measurand) -> list[Row]:
    names = "reference_value standard_uncertainty labs p_value"
    return [_pick(measurand.link, names, places_for(measurand))] if measurand.link else []


def _scatter_rows(measurand: Measurand) -> list[Row]:
    return [_whole(measurand.scatter, places_for(measurand))] if measurand.scatter else []


def _advice_rows(measurand: Measurand) -> list[Row]:
    return [_whole(measurand.advice, _OWN_PLACES["p_value"])] if measurand.advice else []


def _whole(message: BaseModel, places: int) -> Row:
    """A row with all of its fields."""
    return _pick(message, " ".join(type(message).model_fields), places)


def _reference_rows(measurand: Measurand) -> Iterator[Row]:
    """A row for each loop, and one for all of them if they are joined."""
    places = places_for(measurand)
    own = "loop reference_value standard_uncertainty date drift drift_uncertainty"
    common = "estimator exclusion evaluable external_uncertainty tau instability"
    method = _pick(measurand, common, places)
    last = _pick(measurand, "sigma_pt sigma_pt_from", places)
    last |= _pick(measurand.interval, "lower upper", places, "interval_")
    verdicts = loop_verdicts(measurand)
    for reference in measurand.references:
        verdict = _verdict_cells(measurand, verdicts.get(reference.loop))
        yield _pick(reference, own, places) | method | verdict | last
    if measurand.loops_joined:
        yield {"loop": "all loops"} | method | _verdict_cells(measurand, overall_verdict(measurand))
    if not measurand.references:
        yield method


def _verdict_cells(measurand: Measurand, verdict: Verdict | None) -> dict[str, Value]:
    if verdict is None:
        return dict.fromkeys([*_STATISTICS.split(), "consistent", "test"])
    cells = _pick(verdict.statistics, _STATISTICS)
    tests = " and ".join(test.symbol for test in tests_of(measurand))
    return cells | {"consistent": verdict.consistent, "test": tests}


def _pair_row(measurand: Measurand, pair: Pair, places: int) -> dict[str, Value]:
    """With the loops and dates that tell a laboratory's results apart."""
    row = _pick(pair, "lab_a lab_b deviation expanded_uncertainty en", places)
    a, b = measurand.results[pair.index_a], measurand.results[pair.index_b]
    if a.loop:
        row |= {"loop_a": a.loop, "loop_b": b.loop}
    if a.date or b.date:
        row |= {"date_a": a.date, "date_b": b.date}
    return row
