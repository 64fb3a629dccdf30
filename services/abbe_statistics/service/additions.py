"""What a request may ask for beside the degrees of equivalence: a link, claims and variants.

Each function fills in `results`, which are in the order of the dataset.
"""

from abbe.schema.statistics import Claim, Deviation, Equivalence, Link, LinkedEquivalence
from abbe_statistics.equivalence import variants
from abbe_statistics.equivalence.claims import Judgement, Unjudged, judge_claims
from abbe_statistics.equivalence.degrees import Degree
from abbe_statistics.equivalence.evaluation import Evaluation
from abbe_statistics.equivalence.linking import EarlierResult, link
from abbe_statistics.fitting.least_squares import Mask
from abbe_statistics.results.votes import Votes
from abbe_statistics.service.reported import Reported

_WHY_UNJUDGED = {
    Unjudged.OWN_REFERENCE_VALUE: "{lab} is its own reference value",
    Unjudged.EN_STAYS_ABOVE_ONE: "no uncertainty would bring the |En| of {lab} to 1",
}


def add_link(results: list[Equivalence], reported: Reported, votes: Votes) -> Link | None:
    """None if no result has a deviation in an earlier comparison."""
    data = reported.data
    linking = _earlier_results(reported)
    if not linking:
        return None
    rows = [data.rows[each.index] for each in linking]
    if not data.has_one_value:
        rows[0].refuse("link_deviation", "a link cannot be combined with drift or with loops")
    laboratories = set()
    for row in rows:
        if row.laboratory in laboratories:
            row.refuse("link_deviation", f"{row.lab} would link twice; give it in one of its rows")
        laboratories.add(row.laboratory)
    reference_uncertainty = reported.setting("link_reference_uncertainty")
    if reference_uncertainty is None:
        rows[0].refuse("link_reference_uncertainty", "a link needs it; add it")
    found = link(data, linking, reference_uncertainty, votes.instability_variance)
    for result, degree in zip(results, found.degrees, strict=True):
        result.linked = LinkedEquivalence(
            deviation=degree.deviation,
            expanded_uncertainty=degree.expanded_uncertainty,
            en=degree.en,
        )
    return Link(
        reference_value=found.reference_value,
        standard_uncertainty=found.standard_uncertainty,
        labs=[row.lab for row in rows],
        p_value=found.p_value,
    )


def _earlier_results(reported: Reported) -> list[EarlierResult]:
    linking = []
    for index in reported.data.table_order:
        row = reported.rows[index]
        deviation = row.converted("link_deviation")
        if deviation is not None:
            # The schema has seen to it that a deviation has its uncertainty.
            linking.append(EarlierResult(index, deviation, row.converted("link_uncertainty") or 0))
    return linking


def add_claims(
    results: list[Equivalence],
    reported: Reported,
    votes: Votes,
    used: Mask,
) -> list[str]:
    """Gives warnings."""
    claims = {}
    for index in reported.data.table_order:
        claimed = reported.rows[index].converted("claimed_uncertainty")
        if claimed is not None:
            claims[index] = claimed
    if not claims:
        return []
    warnings = []
    for index, judgement in judge_claims(votes, used, claims).items():
        if isinstance(judgement, Judgement):
            results[index].claim = Claim(**vars(judgement))
        else:
            reason = _WHY_UNJUDGED[judgement].format(lab=results[index].lab)
            warnings.append(f"{reason}, so its claim was not judged.")
    return warnings


def add_variants(
    results: list[Equivalence],
    evaluation: Evaluation,
    leaves_one_out: bool,
) -> list[str]:
    """The degrees of equivalence without τ, before exclusion and by leaving one out; warnings."""
    votes = evaluation.screening.votes
    if without_tau := variants.without_tau(votes, evaluation.fit):
        for result, degree in zip(results, without_tau, strict=True):
            result.without_tau = _deviation(degree)
    if evaluation.screening.steps:
        for result, degree in zip(results, variants.before_exclusion(votes), strict=True):
            result.en_before_exclusion = degree.en
    if not leaves_one_out:
        return []
    from_others = variants.leave_one_out(evaluation)
    for result, found in zip(results, from_others, strict=True):
        result.leave_one_out = _deviation(found) if found else None
    if all(from_others) or votes.estimator.is_assigned:
        return []
    return ["some results have no leave-one-out deviation, since the others are too few."]


def _deviation(degree: Degree) -> Deviation:
    return Deviation(
        deviation=degree.deviation, expanded_uncertainty=degree.expanded_uncertainty, en=degree.en
    )
