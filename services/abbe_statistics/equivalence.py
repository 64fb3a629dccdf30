"""Degrees of equivalence: of each result with the reference value, and of pairs."""

import math
from itertools import combinations

import numpy as np

from abbe.schema.statistics import Claim, Equivalence, LinkedEquivalence, Pair
from abbe_statistics.dataset import Dataset
from abbe_statistics.exclusion import above_one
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
            result.claim = _claim(result, claimed)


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


def _claim(result: Equivalence, claimed: float) -> Claim:
    """A result supports no less than it reported, and no less than would bring |En| to 1."""
    least = 2 * result.standard_uncertainty
    if result.en and result.expanded_uncertainty and above_one(result.en):
        # A result with the weight w moves its own deviation by only 1 − w of its error.
        missing = (result.en**2 - 1) * (
            result.expanded_uncertainty / (1 - (result.weight or 0))
        ) ** 2
        least = math.sqrt(least**2 + missing)
    return Claim(
        claimed_uncertainty=claimed,
        least_supported_uncertainty=least,
        supported=claimed >= least * (1 - 1e-9),
    )
