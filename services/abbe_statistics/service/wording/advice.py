"""What a pilot would want to be told about an evaluated measurand.

Under blind codes, no warning says which code is the pilot's or a linking laboratory's.
"""

from collections import Counter
from collections.abc import Iterator

from scipy.special import bdtrc

from abbe.methods.consistency import COVERAGE_FACTOR, ROUNDING, SIGNIFICANCE, Statistic, above_one
from abbe.methods.estimators import ESTIMATORS, Estimator
from abbe.rounding import plain, significant
from abbe.schema.statistics import Claim, Measurand
from abbe_statistics.equivalence.degrees import turned_by_instability
from abbe_statistics.exclusion.rules import passes_rule
from abbe_statistics.exclusion.rules.largest_subset import MOST_TIES
from abbe_statistics.exclusion.screening import Screening
from abbe_statistics.fitting.hierarchical import has_spread
from abbe_statistics.fitting.least_squares import Array, Fit
from abbe_statistics.results.votes import Votes
from abbe_statistics.service.reported import Reported
from abbe_statistics.service.wording.notes import Note, Varying

# The share of the weight beyond which a laboratory dominates. One of two always has half or more.
_DOMINANT = 0.5
_DOMINANT_OF_TWO = 0.8
# The share of sound results that lie beyond an expanded uncertainty with k = 2.
_EXPECTED_DISCREPANT = 0.05


def advice(
    measurand: Measurand, reported: Reported, screening: Screening, fit: Fit
) -> Iterator[Note]:
    """`fit` is that of the votes."""
    votes = screening.votes
    yield from on_reference_uncertainty(measurand)
    if votes.estimator.is_bayesian:
        yield from _on_posterior(screening)
    if not votes.estimator.is_assigned:
        yield from _on_consistency(measurand, screening)
        yield from _on_reference_value(measurand, screening, fit)
        yield from _on_untested(measurand)
    yield from _on_instability(votes, fit)
    yield from _on_drift(measurand, votes)
    yield from _on_averaged_repeats(votes)
    yield from _on_independent_repeats(reported, votes)
    yield from _on_link(measurand)
    yield from _on_claims(measurand, votes.estimator)


def are_too_many(discrepant: int, count: int) -> bool:
    """Whether chance, at one sound result in twenty, would seldom give so many discrepant ones."""
    return discrepant > 1 and bool(
        bdtrc(discrepant - 1, count, _EXPECTED_DISCREPANT) < SIGNIFICANCE
    )


def on_reference_uncertainty(measurand: Measurand) -> Iterator[str]:
    """A reference value with no uncertainty."""
    if measurand.standard_uncertainty != 0:
        return
    if not ESTIMATORS[measurand.estimator].is_given:
        yield (
            "most results are equal, so the robust mean has no uncertainty; choose "
            "another estimator."
        )
    elif any(result.standard_uncertainty for result in measurand.results):
        yield "En and ζ take the assigned value as exact; give assigned_uncertainty."


def _on_posterior(screening: Screening) -> Iterator[str]:
    observations, used = screening.votes.observations, screening.used
    if used.sum() == 2:
        yield (
            "two results leave the posterior with no standard deviation, so the uncertainties "
            "follow from its 95 % intervals, and rest largely on the prior of τ."
        )
    if not has_spread(observations.values[used], observations.variances[used] ** 0.5):
        yield "most results are equal, so the prior of τ has the median u in place of their MAD."


def _on_consistency(measurand: Measurand, screening: Screening) -> Iterator[Note]:
    estimator, rule = screening.votes.estimator, screening.votes.rule
    if estimator.allows_for_excess:
        return
    final = screening.final
    statistics = final.statistics
    chi2 = f"χ² = {statistics.chi2:.1f} for {final.dof} degrees of freedom"
    failing = [each.loop for each in measurand.references if each.consistent is False]
    if failing and len(measurand.references) > 1:
        yield (
            f"the results in loop {' and in loop '.join(failing)} are inconsistent, so the "
            "reference value's uncertainty may be too small."
        )
    elif estimator.has_own_birge_ratio and passes_rule(final) and not measurand.consistent:
        yield Varying(
            f"the results are inconsistent ({{}}), although they pass the {estimator.title}'s own "
            "test, which a large u weakens; the exclusion chi2 would act.",
            own=chi2,
            general="by χ²",
        )
    elif not measurand.consistent:
        yield Varying(
            "the {} in the reference value are inconsistent, so its uncertainty may be too small.",
            own=f"{statistics.count} results",
            general="results",
        )
    elif rule.test.statistic is Statistic.EN and statistics.p_value < SIGNIFICANCE:
        yield Varying(
            "no included |En| is above 1, but {} says that the results are inconsistent.",
            own=chi2,
            general="χ²",
        )


def _on_reference_value(measurand: Measurand, screening: Screening, fit: Fit) -> Iterator[Note]:
    votes = screening.votes
    remaining = votes.by_laboratory(screening.used)
    dropped = len(measurand.steps)
    if are_too_many(dropped, dropped + len(remaining)):
        yield Varying(
            "{}, which is more than chance explains, so the reference value's uncertainty is "
            "likely too small; a random-effects estimator such as hierarchical_bayes or "
            "mandel_paule, with no exclusion, allows for the scatter.",
            own=f"{dropped} results were excluded and {len(remaining)} remain",
            general="many results were excluded",
        )
    if fit.weights is not None and votes.data.has_one_value:
        yield from _on_weights(screening, fit.weights[0], fit.parameters[0])
    if measurand.ties:
        count = str(len(measurand.ties) + 1)
        if len(measurand.ties) == MOST_TIES:
            count = f"at least {count}"
        yield Varying(
            "there are {} consistent subsets of this size; the one with the least χ² was used.",
            own=count,
            general="several",
        )


def _on_weights(screening: Screening, weights: Array, reference: float) -> Iterator[Note]:
    votes = screening.votes
    remaining = votes.by_laboratory(screening.used)
    of_votes = weights.tolist()
    weight, heaviest = max((sum(of_votes[vote] for vote in own), own) for own in remaining)
    dominant = _DOMINANT if len(remaining) > 2 else _DOMINANT_OF_TWO
    if weight - ROUNDING > dominant:
        yield Varying(
            "{} of the weight of the reference value.",
            own=f"{votes.rows[heaviest[0]].lab} carries {100 * weight:.0f} %",
            general="one laboratory carries most",
        )
    values = votes.observations.values[screening.used]
    if not values.min() - ROUNDING <= reference <= values.max() + ROUNDING:
        yield (
            "the correlations give some results a negative weight, and put the reference "
            "value outside all of the included results; check them."
        )


def _on_untested(measurand: Measurand) -> Iterator[str]:
    """A loop may have no more results than parameters, which then fit them exactly."""
    if any(each.consistent is None for each in measurand.references):
        yield (
            "a loop has too few included results for a test of consistency, so nothing in it "
            "checks its reference value."
        )


def _on_instability(votes: Votes, fit: Fit) -> Iterator[Note]:
    turned = turned_by_instability(votes, fit)
    if turned.any():
        yield Varying(
            "|En| would not be above 1 for {} if the instability counted in the reference value as "
            "well as in each result.",
            own=", ".join(votes.labs(turned)),
            general="some results",
        )


def _on_drift(measurand: Measurand, votes: Votes) -> Iterator[Note]:
    data = votes.data
    for test in measurand.stability:
        if test.significant and not data.options.drift:
            where = f" in loop {test.loop}" if test.loop else ""
            mend = "add an instability"
            if votes.instability:
                mend = "check that the instability covers it"
            yield Varying(
                f"the pilot's {{}}, but the reference value is constant; set drift, or {mend}.",
                own=f"results{where} drift (p = {test.p_value:.2g})",
                general="results drift",
            )
    if data.options.drift and any(row.is_pilot and not row.include for row in data.rows):
        yield "some of the pilot's results are kept out, so they do not help to fix the drift."
    if len(data.loops) > 1 and data.observations.independent:
        yield "no correlation joins the loops, so each reference value rests on its own loop alone."


def _on_averaged_repeats(votes: Votes) -> Iterator[str]:
    if votes.repeats_disagree():
        yield (
            "the pilot's repeats differ by more than their uncertainties allow, and yet "
            "enter as their mean; check them."
        )


def _on_independent_repeats(reported: Reported, votes: Votes) -> Iterator[str]:
    request, data = reported.request, reported.data
    unstated = set()
    for laboratory, count in Counter(row.laboratory for row in votes.rows).items():
        if count > 1:
            own = [index for index, row in enumerate(data.rows) if row.laboratory == laboratory]
            if not data.is_correlation_stated(own):
                unstated.add(laboratory)
    repeating, linking = [], []
    for index in data.table_order:
        row = reported.rows[index]
        if row.repeatability is not None:
            continue
        if row.laboratory in unstated:
            repeating.append(row.lab)
        elif row.given.link_deviation is not None and request.repeat_correlation is None:
            linking.append(row.lab)

    def taken_as_independent(results: str, labs: list[str]) -> str:
        whose = "some laboratories" if request.blind_key else ", ".join(dict.fromkeys(labs))
        return (
            f"{results} of {whose} are taken as independent, which they seldom are; give "
            "repeatability or repeat_correlation."
        )

    if repeating:
        yield taken_as_independent("the repeated results", repeating)
    if linking:
        yield taken_as_independent("the present and the earlier results", linking)


def _on_link(measurand: Measurand) -> Iterator[Note]:
    link = measurand.link
    if link is None:
        return
    if link.p_value is not None and link.p_value < SIGNIFICANCE:
        yield Varying(
            "the linking laboratories disagree ({}), so the link is doubtful.",
            own=f"p = {link.p_value:.2g}",
            general=f"p < {SIGNIFICANCE}",
        )
    for result in measurand.results:
        if result.lab in link.labs and (result.excluded or above_one(result.en or 0)):
            who = "a laboratory" if measurand.blind else result.lab
            yield f"{who} is discrepant here and yet carries the link, so that is doubtful."


def _on_claims(measurand: Measurand, estimator: Estimator) -> Iterator[Note]:
    claims = [(result.lab, result.claim) for result in measurand.results if result.claim]
    unsupported = [(lab, claim) for lab, claim in claims if not claim.supported]
    if unsupported and measurand.blind:
        labs = ", ".join(dict.fromkeys(lab for lab, _ in unsupported))
        yield Varying(
            "these results do not support their claimed uncertainty: {}.",
            own=labs,
            general="those of the following laboratories",
        )
    elif unsupported:
        listed = [f"{lab} ({_least_supported(claim)})" for lab, claim in unsupported]
        yield Varying(
            "these results do not support their claimed uncertainty, but only the one in "
            "brackets: {}.",
            own=", ".join(listed),
            general="those of the following laboratories",
        )
    if estimator.is_robust_mean and not measurand.consistent:
        expanded = COVERAGE_FACTOR * (measurand.standard_uncertainty or 0)
        if any(claim.supported and claim.claimed_uncertainty < expanded for _, claim in claims):
            yield (
                "the results' spread makes the robust mean less certain than some claims, so it "
                "cannot really confirm them."
            )


def _least_supported(claim: Claim) -> str:
    """Rounded up, so that the laboratory may claim the figure that it reads."""
    return plain(float(significant(claim.least_supported_uncertainty, 3, up=True)))
