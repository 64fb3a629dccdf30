"""A whole comparison: its options checked, each measurand evaluated, each laboratory summed up."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from abbe.errors import InputError
from abbe.methods.estimators import ESTIMATORS
from abbe.schema.statistics import (
    BlindCode,
    Comparison,
    ComparisonInput,
    ComparisonRequest,
    Measurand,
)
from abbe.work import stop_if_abandoned
from abbe_statistics.service.blinding import codes_of, under_codes, withheld_warnings
from abbe_statistics.service.choice import choose_estimator
from abbe_statistics.service.footprint import claim_for
from abbe_statistics.service.measurand import evaluate_measurand
from abbe_statistics.service.options import (
    check_names,
    check_work,
    option_warnings,
    states_uncertainties,
)
from abbe_statistics.service.participant import OwnCopy
from abbe_statistics.service.reported import (
    SETTING_OPTIONS,
    Listed,
    by_measurand,
    read_measurand,
    with_dataset,
)
from abbe_statistics.service.summaries import LabTally
from abbe_statistics.service.unstated import evaluate_unstated
from abbe_statistics.service.wording.advice import are_too_many
from abbe_statistics.service.wording.labels import label_warnings
from abbe_statistics.service.wording.notes import Note, Notes, Varying

# Up to this share of results on one side, leaving them out moves a median by 0.13 σ at most.
_FEW_CENSORED = 0.1
_LABORATORIES_A_PART = 200

_Groups = Sequence[Sequence[int]]


def compare(request: ComparisonInput) -> Comparison:
    """Evaluate every measurand."""
    parts = list(compare_in_parts(request))
    whole = parts[-1]
    whole.measurands = [each for part in parts for each in part.measurands]
    whole.laboratories = [each for part in parts for each in part.laboratories]
    whole.codes = [each for part in parts for each in part.codes]
    return whole


def compare_in_parts(request: ComparisonInput) -> Iterator[Comparison]:
    """The same, with no part kept: each measurand, then the laboratories, and last all the rest."""
    check_names(request)
    groups = by_measurand(request)
    check_work(request, groups)
    for option in SETTING_OPTIONS:
        if getattr(request, option) is not None and len(groups) > 1:
            raise InputError(option, "the table has several measurands; give it as a column")
    claim_for(request, groups)
    earlier = request.warnings if isinstance(request, ComparisonRequest) else []
    general = [*option_warnings(request), *label_warnings(request)]
    if request.participant:
        return _own_parts(request, groups, has_warnings=bool(earlier or general))
    if request.blind_key:
        codes = codes_of(request)
        return _parts(
            under_codes(request, codes), groups, general, withheld_warnings(earlier), codes
        )
    return _parts(request, groups, [*earlier, *general], [], {})


def _parts(
    request: ComparisonInput,
    groups: _Groups,
    first_warnings: list[str],
    last_warnings: list[str],
    codes: dict[str, str],
) -> Iterator[Comparison]:
    notes = Notes()
    tallies: dict[str, LabTally] = defaultdict(LabTally)
    for _, measurand, own_notes in _evaluated(request, groups):
        notes.add(measurand, own_notes)
        for result in measurand.results:
            tallies[result.lab].add(result)
        yield Comparison(measurands=[measurand])
    # The order in which the laboratories first occur would help to decode them.
    labs = sorted(tallies) if codes else list(tallies)
    for some in _in_slices(labs):
        yield Comparison(measurands=[], laboratories=[tallies[lab].summary(lab) for lab in some])
    for some in _in_slices(list(codes)):
        yield Comparison(measurands=[], codes=[BlindCode(lab=lab, code=codes[lab]) for lab in some])
    warnings = [*first_warnings, *notes.sentences()]
    count = sum(len(tally.sizes) for tally in tallies.values())
    above = sum(tally.above_one for tally in tallies.values())
    if are_too_many(above, count):
        warnings.append(
            f"{above} of {count} results ({100 * above / count:.1f} %) have |En| above 1, "
            "where about 5 % are expected."
        )
    yield Comparison(
        title=request.title,
        measurands=[],
        en_above_one_share=above / count if count else None,
        text=request.text,
        warnings=[*warnings, *last_warnings],
    )


def _in_slices(labs: list[str]) -> Iterator[list[str]]:
    for start in range(0, len(labs), _LABORATORIES_A_PART):
        stop_if_abandoned()
        yield labs[start : start + _LABORATORIES_A_PART]


def _own_parts(
    request: ComparisonInput, groups: _Groups, has_warnings: bool
) -> Iterator[Comparison]:
    own = OwnCopy(request, has_warnings)
    for listed, measurand, notes in _evaluated(request, groups):
        if shown := own.take(listed, measurand, notes):
            yield Comparison(measurands=[shown])
    yield own.rest()


def _evaluated(
    request: ComparisonInput, groups: _Groups
) -> Iterator[tuple[Listed, Measurand, list[Note]]]:
    """Each measurand's rows, its evaluation and its warnings."""
    is_proficiency_test = request.scores or not states_uncertainties(request)
    for positions in groups:
        stop_if_abandoned()
        listed = read_measurand(request, positions)
        estimator, on_choice = choose_estimator(listed, is_proficiency_test)
        if listed.rows and all(row.uncertainty for row in listed.rows):
            measurand, notes = evaluate_measurand(with_dataset(listed, estimator))
        else:
            measurand, notes = evaluate_unstated(listed, estimator)
        yield listed, measurand, [*on_choice, *_on_censored(measurand), *notes]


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
