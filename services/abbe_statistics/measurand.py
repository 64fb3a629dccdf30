"""The evaluation of one measurand, step by step."""

import datetime
import math
from collections.abc import Callable
from typing import get_args

from abbe import limits
from abbe.errors import InputError, LimitError
from abbe.schema.statistics import Equivalence, Estimate, Estimator, Measurand, Reference
from abbe_statistics import equivalence, stability
from abbe_statistics.advice import advice
from abbe_statistics.blunders import blunders
from abbe_statistics.close_calls import close_calls
from abbe_statistics.dataset import Dataset
from abbe_statistics.estimators import estimate, is_simulated, reference_lab
from abbe_statistics.exclusion import screen
from abbe_statistics.least_squares import Fit, Mask, is_determined
from abbe_statistics.linking import link
from abbe_statistics.proficiency import add_scores
from abbe_statistics.reported import setting


def evaluate_measurand(data: Dataset, is_active: Callable[[], bool]) -> tuple[Measurand, list[str]]:
    _check_method(data)
    results = equivalence.as_reported(data)
    measurand = Measurand(
        artefact=data.first.artefact,
        measurand=data.first.measurand,
        unit=data.first.unit,
        estimator=data.estimator,
        exclusion=data.exclusion,
        results=[results[place] for place in data.table_order],
        stability=stability.drift_tests(data),
        instability=setting(data.rows, "instability"),
        correlated=not data.observations.independent,
    )
    warnings = list(blunders(data))
    if measurand.instability is None and data.request.instability_from_pilot:
        measurand.instability = stability.pilot_scatter(data)
        if measurand.instability is None:
            warnings.append("the pilot has too few results to give an instability; none was added.")
    instability = measurand.instability or 0.0
    fit = None
    if reason := _why_not_evaluable(data):
        warnings.append(f"not evaluable: {reason}.")
    else:
        fit, notes = _evaluate(measurand, results, data, is_active)
        warnings += notes
    if linked := link(data):
        measurand.link = linked[0]
        equivalence.add_linked(results, data, linked[1], instability)
    if data.request.pairs:
        measurand.pairs = equivalence.pairs(data, fit, instability)
    if fit:
        warnings += advice(measurand, data)
    name = measurand.name
    return measurand, [f"{name}: {w}" if name else _as_sentence(w, results) for w in warnings]


def _as_sentence(text: str, results: list[Equivalence]) -> str:
    names_something = text.startswith(("sigma_pt", *(result.lab for result in results)))
    return text if names_something else text[0].upper() + text[1:]


def _check_method(data: Dataset) -> None:
    rule, estimator = data.exclusion, data.estimator
    constant = data.observations.design.shape[1] == 1
    allows_correlation = estimator in ("mean", "reference_lab") and constant
    if not data.is_plain and estimator != "weighted_mean" and not allows_correlation:
        raise InputError(
            "estimator",
            f"{estimator} cannot take correlated results, loops or drift; use weighted_mean",
        )
    if rule == "largest_subset" and not data.is_plain:
        raise InputError(
            "exclusion", "largest_subset cannot take correlated results, loops or drift; use chi2"
        )
    if rule == "largest_subset" and data.candidates.sum() > limits.LARGEST_SUBSET:
        raise LimitError(
            "exclusion", f"largest_subset has a limit of {limits.LARGEST_SUBSET} results; use chi2"
        )
    if estimator == "reference_lab" and not data.request.reference_lab:
        raise InputError("reference_lab", "name the laboratory whose value is the reference")
    if estimator == "reference_lab" and rule != "none":
        raise InputError("exclusion", "an assigned value excludes nobody; remove this option")


def _why_not_evaluable(data: Dataset) -> str:
    if len(data.rows) == 1:
        return "it has a single result"
    if data.estimator == "reference_lab":
        return "" if reference_lab(data).any() else "the reference laboratory has no result for it"
    if is_determined(data.observations, data.candidates):
        return ""
    if data.observations.design.shape[1] == 1:
        return "fewer than two of its results may be included"
    return "it has too few included results, or dates, for its loops or its drift"


def _evaluate(
    measurand: Measurand, results: list[Equivalence], data: Dataset, is_active: Callable[[], bool]
) -> tuple[Fit, list[str]]:
    used, checks = data.candidates, []
    if is_determined(data.observations, used):
        screening = screen(data, measurand.instability or 0.0, is_active)
        checks, final = screening.checks, screening.final
        used, statistics = final.used, final.statistics
        measurand.birge_ratio, measurand.birge_critical = (
            statistics.birge_ratio,
            statistics.birge_critical,
        )
        measurand.chi2, measurand.p_value = statistics.chi2, statistics.p_value
        measurand.consistent = screening.consistent
        measurand.steps, measurand.ties = screening.steps, screening.ties
        measurand.excluded = [step.lab for step in screening.steps]
        if len(data.loops) == 1:
            internal = data.scale * math.sqrt(final.fit.parameter_variances[0])
            measurand.external_uncertainty = statistics.birge_ratio * internal
    fit = checks[-1].fit if data.is_mean else estimate(data, data.estimator, used)
    included = reference_lab(data) if data.estimator == "reference_lab" else used
    for result, inside, dropped in zip(results, included, data.candidates & ~used, strict=True):
        result.included, result.excluded = bool(inside), bool(dropped)
    equivalence.add_degrees(results, data, fit, measurand.instability or 0.0)
    measurand.evaluable = True
    measurand.tau = _tau(data, fit)
    measurand.trials = data.request.trials if is_simulated(data, data.estimator) else None
    measurand.references = _references(data, fit)
    if len(data.loops) == 1:
        measurand.reference_value = measurand.references[0].reference_value
        measurand.standard_uncertainty = measurand.references[0].standard_uncertainty
    warnings = list(close_calls(data, checks, results))
    if data.request.scores:
        measurand.sigma_pt, notes = add_scores(results, data, fit)
        warnings += notes
    if data.request.all_estimators and data.is_plain and checks:
        measurand.estimates = _side_by_side(data, used)
    elif data.request.all_estimators:
        warnings.append("the other estimators need two or more independent results of one value.")
    return fit, warnings


def _tau(data: Dataset, fit: Fit) -> float | None:
    return None if fit.tau is None else fit.tau * data.scale


def _references(data: Dataset, fit: Fit) -> list[Reference]:
    uncertainties = [data.scale * math.sqrt(variance) for variance in fit.parameter_variances]
    references = []
    for place, loop in enumerate(data.loops):
        value = data.restored(fit.parameters[place])
        reference = Reference(
            loop=loop, reference_value=value, standard_uncertainty=uncertainties[place]
        )
        if data.request.drift:
            slope = len(data.loops) + place
            reference.date = datetime.date.fromordinal(data.middle_days[place]).isoformat()
            reference.drift = data.scale * float(fit.parameters[slope])
            reference.drift_uncertainty = uncertainties[slope]
        references.append(reference)
    return references


def _side_by_side(data: Dataset, used: Mask) -> list[Estimate]:
    estimates = []
    for estimator in get_args(Estimator):
        if estimator != "reference_lab" or reference_lab(data).any():
            fit = estimate(data, estimator, used)
            estimates.append(
                Estimate(
                    estimator=estimator,
                    reference_value=data.restored(fit.parameters[0]),
                    standard_uncertainty=data.scale * math.sqrt(fit.parameter_variances[0]),
                    tau=_tau(data, fit),
                )
            )
    return estimates
