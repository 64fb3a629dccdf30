"""What the mathematics finds, as the parts of a reply."""

import datetime
from itertools import combinations

from abbe.methods.consistency import INTERVAL_PROBABILITY
from abbe.schema.statistics import (
    Consistency,
    Equivalence,
    ExclusionStep,
    Interval,
    Measurand,
    Pair,
    Reference,
    Repeats,
    Scatter,
    Stability,
    Subset,
)
from abbe.work import checking
from abbe_statistics.equivalence.degrees import en_of, paired_degrees
from abbe_statistics.equivalence.evaluation import Evaluation
from abbe_statistics.equivalence.knapp_hartung import knapp_hartung
from abbe_statistics.exclusion.consistency import Statistics
from abbe_statistics.exclusion.rules import is_consistent
from abbe_statistics.exclusion.screening import Screening, Step
from abbe_statistics.fitting.least_squares import Fit
from abbe_statistics.results.dataset import Dataset
from abbe_statistics.results.scatter import scatter_of
from abbe_statistics.results.stability import drift_tests
from abbe_statistics.results.votes import Votes
from abbe_statistics.service.reported import Row


def as_reported(row: Row) -> Equivalence:
    return Equivalence(
        lab=row.lab,
        value=row.value,
        standard_uncertainty=row.uncertainty,
        date=row.given.date,
        loop=row.loop,
        replicates=row.replicates,
    )


def as_evaluated(rows: list[Row], evaluation: Evaluation) -> list[Equivalence]:
    return [
        Equivalence(
            lab=row.lab,
            value=row.value,
            standard_uncertainty=row.uncertainty,
            date=row.given.date,
            loop=row.loop,
            replicates=row.replicates,
            included=included,
            excluded=excluded,
            deviation=degree.deviation,
            expanded_uncertainty=degree.expanded_uncertainty,
            en=degree.en,
            weight=degree.weight,
        )
        for row, degree, included, excluded in zip(
            rows, evaluation.degrees, evaluation.included, evaluation.excluded, strict=True
        )
    ]


def tau(data: Dataset, fit: Fit) -> float | None:
    if fit.tau is None:
        return None
    return fit.tau * data.scale


def interval(screening: Screening, fit: Fit, by_knapp_hartung: bool) -> Interval | None:
    """The estimator's credible interval, or Knapp and Hartung's if it is asked for and applies."""
    votes, ends = screening.votes, fit.interval
    if by_knapp_hartung and votes.estimator.has_knapp_hartung:
        ends = knapp_hartung(votes.observations, screening.used, fit)
    if ends is None:
        return None
    lower, upper = map(votes.data.restored, ends)
    return Interval(lower=lower, upper=upper, coverage_probability=INTERVAL_PROBABILITY)


def scatter(screening: Screening) -> Scatter | None:
    """None unless two or more independent results of one value may be included."""
    votes = screening.votes
    if not votes.is_plain or votes.candidates.sum() < 2:
        return None
    return Scatter(**vars(scatter_of(votes, screening.used)))


def stability(data: Dataset) -> list[Stability]:
    return [
        Stability(
            loop=test.loop,
            indices=_as_listed(data, test.indices),
            drift=test.drift,
            drift_uncertainty=test.drift_uncertainty,
            p_value=test.p_value,
            significant=test.significant,
        )
        for test in drift_tests(data)
    ]


def repeats(votes: Votes) -> list[Repeats]:
    data, observations = votes.data, votes.observations
    return [
        Repeats(
            indices=sorted(_as_listed(data, indices)),
            value=data.restored(observations.values[vote]),
            standard_uncertainty=data.restored_uncertainty(observations.variances[vote]),
            correlation_stated=data.is_correlation_stated(indices),
        )
        for vote, indices in votes.repeats.items()
    ]


def references(screening: Screening, fit: Fit) -> list[Reference]:
    """One for each loop. The fit's parameters are the loops' values, and then any slopes."""
    data = screening.votes.data
    found = []
    for index, loop in enumerate(data.loops):
        reference = Reference(
            loop=loop,
            reference_value=data.restored(fit.parameters[index]),
            standard_uncertainty=data.restored_uncertainty(fit.parameter_variances[index]),
        )
        if data.options.drift:
            slope = len(data.loops) + index
            reference.date = datetime.date.fromordinal(data.middle_days[index]).isoformat()
            reference.drift = data.scale * float(fit.parameters[slope])
            reference.drift_uncertainty = data.restored_uncertainty(fit.parameter_variances[slope])
        check = screening.check([loop])
        if check.is_possible:
            reference.consistency = _consistency(check.statistics)
            reference.consistent = is_consistent(check)
        found.append(reference)
    return found


def add_consistency(measurand: Measurand, screening: Screening) -> None:
    data, final = screening.votes.data, screening.final
    measurand.birge_ratio = final.statistics.birge_ratio
    measurand.birge_critical = final.statistics.birge_critical
    measurand.chi2 = final.statistics.chi2
    measurand.p_value = final.statistics.p_value
    measurand.consistent = screening.is_consistent
    measurand.steps = [_step(step) for step in screening.steps]
    measurand.ties = [Subset(**vars(tie)) for tie in screening.ties]
    measurand.excluded = screening.excluded
    measurand.loops_joined = screening.are_joined(data.loops)
    if len(data.loops) == 1:
        measurand.external_uncertainty = data.restored_uncertainty(final.external_variance)


def pairs(votes: Votes, fit: Fit | None) -> list[Pair]:
    """Each two results, in the order of the table."""
    paired = paired_degrees(votes, fit)
    if paired is None:
        return []
    data = votes.data
    deviations, expanded = paired.deviations.tolist(), paired.expanded_uncertainties.tolist()
    return [
        Pair(
            lab_a=data.rows[a].lab,
            lab_b=data.rows[b].lab,
            deviation=deviations[a][b],
            expanded_uncertainty=expanded[a][b],
            en=en_of(deviations[a][b], expanded[a][b]),
            index_a=index_a,
            index_b=index_b,
        )
        for (index_a, a), (index_b, b) in checking(combinations(enumerate(data.table_order), 2))
    ]


def _step(step: Step) -> ExclusionStep:
    return ExclusionStep(
        lab=", ".join(step.labs),
        en=step.en,
        before=_consistency(step.before),
        after=_consistency(step.after),
        loop=step.loops[0] if len(step.loops) == 1 else "",
    )


def _consistency(statistics: Statistics) -> Consistency:
    return Consistency(**vars(statistics))


def _as_listed(data: Dataset, indices: list[int]) -> list[int]:
    """Indices into the dataset, as indices into the reply's results."""
    return [data.table_order.index(index) for index in indices]
