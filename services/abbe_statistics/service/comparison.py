"""A whole comparison: its options checked, each measurand evaluated, each laboratory summed up."""

import math
from collections.abc import Iterator

from abbe import limits
from abbe.errors import InputError, LimitError, did_you_mean
from abbe.methods.estimators import ASSIGNED_VALUE, ESTIMATORS
from abbe.schema.statistics import Comparison, ComparisonInput, ComparisonRequest, Measurand
from abbe.work import stop_if_abandoned
from abbe_statistics.service.blinding import under_codes
from abbe_statistics.service.choice import choose_estimator
from abbe_statistics.service.measurand import evaluate_measurand
from abbe_statistics.service.participant import own_copy
from abbe_statistics.service.reported import (
    SETTING_OPTIONS,
    by_measurand,
    read_measurand,
    with_dataset,
)
from abbe_statistics.service.summaries import summaries
from abbe_statistics.service.unstated import evaluate_unstated
from abbe_statistics.service.wording.advice import are_too_many
from abbe_statistics.service.wording.labels import label_warnings
from abbe_statistics.service.wording.notes import Note, Varying, as_sentences

# Up to this share of results on one side, leaving them out moves a median by 0.13 σ at most.
_FEW_CENSORED = 0.1


def compare(request: ComparisonInput) -> Comparison:
    """Evaluate every measurand."""
    _check_names(request)
    on_labels = label_warnings(request)
    if request.participant:
        return own_copy(request, _evaluated(request), _general(request, on_labels))
    if request.blind_key:
        return under_codes(request, lambda coded: _compare(coded, on_labels))
    return _compare(request, on_labels)


def _compare(request: ComparisonInput, on_labels: list[str]) -> Comparison:
    noted = _evaluated(request)
    measurands = [measurand for measurand, _ in noted]
    warnings = [*_general(request, on_labels), *as_sentences(noted)]
    laboratories = summaries(measurands)
    count = sum(lab.count for lab in laboratories)
    above = sum(lab.en_above_one_count for lab in laboratories)
    if are_too_many(above, count):
        warnings.append(
            f"{above} of {count} results ({100 * above / count:.1f} %) have |En| above 1, "
            "where about 5 % are expected."
        )
    return Comparison(
        title=request.title,
        measurands=measurands,
        laboratories=laboratories,
        en_above_one_share=above / count if count else None,
        text=request.text,
        warnings=warnings,
    )


def _general(request: ComparisonInput, on_labels: list[str]) -> list[str]:
    """The warnings that belong to no measurand."""
    earlier = request.warnings if isinstance(request, ComparisonRequest) else []
    return [*earlier, *_on_options(request), *on_labels]


def _evaluated(request: ComparisonInput) -> list[tuple[Measurand, list[Note]]]:
    """Each measurand with its warnings."""
    groups = by_measurand(request)
    _check_work(request, groups)
    for option in SETTING_OPTIONS:
        if getattr(request, option) is not None and len(groups) > 1:
            raise InputError(option, "the table has several measurands; give it as a column")
    is_proficiency_test = request.scores or not _states_uncertainties(request)
    noted = []
    for positions in groups:
        stop_if_abandoned()
        listed = read_measurand(request, positions)
        estimator, on_choice = choose_estimator(listed, is_proficiency_test)
        if listed.rows and all(row.uncertainty for row in listed.rows):
            measurand, notes = evaluate_measurand(with_dataset(listed, estimator))
        else:
            measurand, notes = evaluate_unstated(listed, estimator)
        noted.append((measurand, [*on_choice, *_on_censored(measurand), *notes]))
    return noted


def _states_uncertainties(request: ComparisonInput) -> bool:
    return any(row.standard_uncertainty or row.expanded_uncertainty for row in request.results)


def _on_censored(measurand: Measurand) -> Iterator[Note]:
    """Leaving out results that lie on one side moves a consensus value to the other."""
    count, total = len(measurand.censored), len(measurand.censored) + len(measurand.results)
    is_consensus = measurand.evaluable and not ESTIMATORS[measurand.estimator].is_assigned
    if is_consensus and count > _FEW_CENSORED * total:
        yield Varying(
            "{} results are no number and were left out, which may bias the reference value.",
            own=f"{count} of {total}",
            general="many",
        )


def _check_names(request: ComparisonInput) -> None:
    known = {
        "lab": {row.lab for row in request.results},
        "artefact": {row.artefact for row in request.results},
        "measurand": {row.measurand for row in request.results},
    }
    named = [(name, "lab", getattr(request, name)) for name in ("reference_lab", "participant")]
    named += [("pilot", "lab", name) for name in request.pilot]
    seen: set[object] = set()
    for index, each in enumerate(request.correlations):
        field = f"correlations[{index}]"
        named += [
            (f"{field}.lab_a", "lab", each.lab_a),
            (f"{field}.lab_b", "lab", each.lab_b),
            (f"{field}.artefact", "artefact", each.artefact),
            (f"{field}.measurand", "measurand", each.measurand),
        ]
        key = (frozenset((each.lab_a, each.lab_b)), each.artefact, each.measurand)
        if each.lab_a == each.lab_b or key in seen:
            raise InputError(
                field, "a correlation needs two different laboratories, and is given once"
            )
        seen.add(key)
    for field, kind, name in named:
        if name and name not in known[kind]:
            raise InputError(
                field, f"no result has the {kind} {name!r}{did_you_mean(name, known[kind])}"
            )
    if request.instability_from_pilot and not request.pilot:
        raise InputError("pilot", "name the pilot, whose results are to give the instability")


def _check_work(request: ComparisonInput, groups: list[list[int]]) -> None:
    pairs = sum(math.comb(len(positions), 2) for positions in groups)
    if request.pairs and pairs > limits.PAIRS:
        raise LimitError(
            "pairs", f"{pairs:,} pairs are past the limit of {limits.PAIRS:,}; split the table"
        )
    simulated = request.bootstrap or request.all_estimators
    if any(ESTIMATORS[name].is_simulated for name in _named_estimators(request)):
        simulated = True
    drawn = len(request.results)
    if request.leave_one_out:
        drawn += sum(len(positions) ** 2 for positions in groups)
    most = min(limits.TRIALS, limits.TRIALS_TIMES_RESULTS // drawn)
    if simulated and request.trials > most:
        raise LimitError("trials", f"for a table of this size, the limit is {most:,} trials")


def _named_estimators(request: ComparisonInput) -> set[str]:
    """In the options and in the table."""
    names = {request.estimator, *(row.estimator for row in request.results)}
    return {name for name in names if name}


def _on_options(request: ComparisonInput) -> Iterator[str]:
    """Options that have no effect."""
    own = {row.estimator for row in request.results if row.estimator}
    if request.estimator and own - {request.estimator}:
        yield f"Where the table names an estimator, it was used in place of {request.estimator}."
    if request.bootstrap and not request.all_estimators:
        offering = [each.name for each in ESTIMATORS.values() if each.has_bootstrap]
        if _named_estimators(request).isdisjoint(offering):
            yield f"The bootstrap belongs to {' and '.join(offering)}, so it was not used."
    named = _named_estimators(request)
    if request.knapp_hartung and not any(ESTIMATORS[name].has_knapp_hartung for name in named):
        offering = [each.name for each in ESTIMATORS.values() if each.has_knapp_hartung]
        yield f"The Knapp–Hartung interval belongs to {', '.join(offering)}, so it was not given."
    if request.reference_lab and request.estimator:
        name = request.estimator
        if name != ASSIGNED_VALUE.name and name not in own:
            yield f"The reference value is by {name}, not that of {request.reference_lab}."
    has_sigma = (
        request.sigma_pt or request.sigma_pt_from or any(row.sigma_pt for row in request.results)
    )
    if has_sigma and not request.scores and _states_uncertainties(request):
        yield "sigma_pt was not used; set scores to get z scores."
