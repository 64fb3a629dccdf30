"""The options of a comparison, checked against its results."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

from abbe import limits
from abbe.errors import InputError, LimitError, did_you_mean
from abbe.methods.estimators import ASSIGNED_VALUE, ESTIMATORS
from abbe.schema.statistics import ComparisonInput

# A name that no result has is compared with so many labels, for a hint.
_MOST_COMPARED = 5000


def states_uncertainties(request: ComparisonInput) -> bool:
    """Whether any result does."""
    return any(row.standard_uncertainty or row.expanded_uncertainty for row in request.results)


def check_names(request: ComparisonInput) -> None:
    """Refuse an option that names what no result has."""
    known = {
        "lab": dict.fromkeys(row.lab for row in request.results),
        "artefact": dict.fromkeys(row.artefact for row in request.results),
        "measurand": dict.fromkeys(row.measurand for row in request.results),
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
            hint = did_you_mean(name, islice(known[kind], _MOST_COMPARED))
            raise InputError(field, f"no result has the {kind} {name!r}{hint}")
    if request.instability_from_pilot and not request.pilot:
        raise InputError("pilot", "name the pilot, whose results are to give the instability")


def check_work(request: ComparisonInput, groups: Sequence[Sequence[int]]) -> None:
    """Refuse too many pairs or trials."""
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


def option_warnings(request: ComparisonInput) -> Iterator[str]:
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
    if has_sigma and not request.scores and states_uncertainties(request):
        yield "sigma_pt was not used; set scores to get z scores."
