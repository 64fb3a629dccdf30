"""Degrees of equivalence: of each result with the reference value, and of pairs."""

from itertools import combinations

import numpy as np

from abbe.schema.statistics import Equivalence, LinkedEquivalence, Pair
from abbe_statistics.claims import judge_claim
from abbe_statistics.dataset import Dataset
from abbe_statistics.least_squares import Fit, residual_matrix


def as_reported(data: Dataset) -> list[Equivalence]:
    """In the order of the dataset's rows."""
    return [
        Equivalence(
            lab=row.lab,
            value=row.value,
            standard_uncertainty=row.uncertainty,
            date=row.given.date,
            loop=row.given.loop,
        )
        for row in data.rows
    ]


def degrees(data: Dataset, fit: Fit, instability: float) -> list[tuple[float, float, float | None]]:
    """The deviation, its expanded uncertainty and En of each result, in the measurand's unit."""
    count = len(data.rows)
    deviations = (fit.deviations[:count] * data.scale).tolist()
    variances = fit.deviation_variances[:count] * data.scale**2 + instability**2
    expanded = (2 * np.sqrt(variances)).tolist()
    return [(d, u, d / u if u else None) for d, u in zip(deviations, expanded, strict=True)]


def add_degrees(results: list[Equivalence], data: Dataset, fit: Fit, instability: float) -> None:
    weights = [None] * len(results)
    if fit.gain is not None:
        weights = (data.observations.design * fit.gain.T).sum(axis=1).tolist()
    found = degrees(data, fit, instability)
    for result, row, degree, weight in zip(results, data.rows, found, weights, strict=True):
        result.deviation, result.expanded_uncertainty, result.en = degree
        result.weight = weight
        if claimed := row.converted("claimed_uncertainty"):
            reweighs = data.estimator == "weighted_mean" and data.is_plain
            result.claim = judge_claim(result, claimed, instability if reweighs else 0.0)


def add_linked(results: list[Equivalence], data: Dataset, fit: Fit, instability: float) -> None:
    for result, (d, expanded, en) in zip(results, degrees(data, fit, instability), strict=True):
        result.linked = LinkedEquivalence(deviation=d, expanded_uncertainty=expanded, en=en)


def pairs(data: Dataset, fit: Fit | None, instability: float) -> list[Pair]:
    """Differences of two deviations. A constant reference value cancels, and so needs no fit."""
    observations = data.observations
    deviations, covariance = observations.values, observations.covariance
    if observations.design.shape[1] > 1:
        if fit is None or fit.gain is None:
            return []
        residual = residual_matrix(observations, fit.gain)
        deviations, covariance = fit.deviations, residual @ covariance @ residual.T
    own = covariance.diagonal()
    variances = own[:, None] + own - 2 * covariance
    variances[
        variances < 1e-12 * np.minimum.outer(observations.variances, observations.variances)
    ] = 0
    expanded = (2 * np.sqrt(variances * data.scale**2 + 2 * instability**2)).tolist()
    differences = ((deviations[:, None] - deviations) * data.scale).tolist()
    return [
        Pair(
            lab_a=data.rows[a].lab,
            lab_b=data.rows[b].lab,
            deviation=differences[a][b],
            expanded_uncertainty=expanded[a][b],
            en=differences[a][b] / expanded[a][b] if expanded[a][b] else None,
            index_a=index_a,
            index_b=index_b,
        )
        for (index_a, a), (index_b, b) in combinations(enumerate(data.table_order), 2)
    ]
