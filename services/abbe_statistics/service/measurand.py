"""The evaluation of one measurand, step by step."""

from abbe.methods.estimators import ESTIMATORS
from abbe.schema.statistics import Equivalence, Estimate, Measurand
from abbe_statistics.equivalence import proficiency
from abbe_statistics.equivalence.evaluation import Evaluation, evaluate
from abbe_statistics.estimators import estimate
from abbe_statistics.exclusion.screening import Screening
from abbe_statistics.results.stability import pilot_scatter
from abbe_statistics.results.votes import Votes
from abbe_statistics.service import replies
from abbe_statistics.service.additions import add_claims, add_link, add_variants
from abbe_statistics.service.choice import check_method, is_past_limit, why_not_evaluable
from abbe_statistics.service.reported import Reported
from abbe_statistics.service.scores import add_scores
from abbe_statistics.service.wording.advice import advice
from abbe_statistics.service.wording.blunders import blunder_warnings
from abbe_statistics.service.wording.close_calls import close_call_warnings
from abbe_statistics.service.wording.decision_tree import add_advice
from abbe_statistics.service.wording.notes import Note


def evaluate_measurand(reported: Reported) -> tuple[Measurand, list[Note]]:
    """The evaluation, and its warnings."""
    request, data = reported.request, reported.data
    warnings = blunder_warnings(reported)
    instability = reported.setting("instability")
    if instability is None and request.instability_from_pilot:
        instability = pilot_scatter(data)
        if instability is None:
            warnings.append("the pilot has too few results to give an instability; none was added.")
    votes = Votes(data, reported.estimator, instability or 0.0)
    check_method(votes)
    evaluation = None
    reason = why_not_evaluable(votes)
    if reason:
        warnings.append(f"not evaluable: {reason}.")
        results = [replies.as_reported(row) for row in reported.rows]
    else:
        evaluation = evaluate(votes)
        results = replies.as_evaluated(reported.rows, evaluation)
    measurand = Measurand(
        artefact=reported.first.artefact,
        measurand=reported.first.measurand,
        unit=reported.first.unit,
        estimator=votes.estimator.name,
        exclusion=votes.rule.name,
        results=[results[index] for index in data.table_order],
        censored=reported.censored,
        stability=replies.stability(data),
        instability=instability,
        correlated=not data.observations.independent,
        blind=bool(request.blind_key),
        link=add_link(results, reported, votes),
    )
    fit = None
    if evaluation:
        fit = evaluation.fit
        warnings += _add_evaluation(measurand, results, reported, evaluation)
    if request.pairs:
        measurand.pairs = replies.pairs(votes, fit)
    return measurand, warnings


def _add_evaluation(
    measurand: Measurand,
    results: list[Equivalence],
    reported: Reported,
    evaluation: Evaluation,
) -> list[Note]:
    """Fill in the measurand, and its results' claims and scores. Gives warnings."""
    request, data = reported.request, reported.data
    screening, fit = evaluation.screening, evaluation.fit
    votes = screening.votes
    measurand.evaluable = True
    measurand.tau = replies.tau(data, fit)
    measurand.trials = request.trials if votes.is_simulated else None
    measurand.interval = replies.interval(screening, fit, request.knapp_hartung)
    measurand.scatter = replies.scatter(screening)
    measurand.repeats = replies.repeats(votes)
    measurand.references = replies.references(screening, fit)
    if len(data.loops) == 1:
        measurand.reference_value = measurand.references[0].reference_value
        measurand.standard_uncertainty = measurand.references[0].standard_uncertainty
    if screening.final.is_possible:
        replies.add_consistency(measurand, screening)
    warnings = list(close_call_warnings(reported, screening.verdicts, evaluation.degrees))
    warnings += add_claims(results, reported, votes, screening.used)
    warnings += add_variants(results, evaluation, request.leave_one_out)
    if request.scores:
        deviations = proficiency.laboratory_deviations(votes, fit)
        of_assigned = proficiency.assigned_uncertainties(votes, fit)
        warnings += add_scores(measurand, results, reported, deviations, of_assigned)
    if request.advice:
        warnings += add_advice(measurand, votes)
    if request.all_estimators:
        measurand.estimates = _side_by_side(votes)
        if all(ESTIMATORS[each.estimator].takes_correlations for each in measurand.estimates):
            warnings.append(
                "the other estimators need two or more independent results of one value."
            )
    warnings += advice(measurand, reported, screening, fit)
    return warnings


def _side_by_side(chosen: Votes) -> list[Estimate]:
    """Each estimator that suits the results, with the exclusion that it would have alone."""
    data = chosen.data
    if not data.has_one_value:
        return []
    estimates = []
    for estimator in ESTIMATORS.values():
        votes = Votes(data, estimator, chosen.instability)
        if not votes.suit_estimator or why_not_evaluable(votes) or is_past_limit(votes):
            continue
        if estimator.is_given and not data.options.assigned:
            continue
        screening = Screening(votes)
        fit = estimate(votes, screening.used)
        estimates.append(
            Estimate(
                estimator=estimator.name,
                reference_value=data.restored(fit.parameters[0]),
                standard_uncertainty=data.restored_uncertainty(fit.parameter_variances[0]),
                tau=replies.tau(data, fit),
                excluded=screening.excluded,
            )
        )
    return estimates
