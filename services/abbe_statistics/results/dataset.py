"""One measurand as arrays, centred and scaled so that no result depends on unit or offset."""

import copy
import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, product
from typing import NamedTuple, NoReturn

import numpy as np

from abbe.errors import InputError
from abbe_statistics.fitting.least_squares import (
    Array,
    Mask,
    Observations,
    is_covariance,
    is_diagonal,
)

DAYS_A_YEAR = 365.25
# Beyond these ratios to an uncertainty, doubles run out of digits.
_WIDEST_UNCERTAINTY = 1e6
_WIDEST_DEVIATION = 1e15
# Two results with more in common than this would have a singular covariance.
_HIGHEST_SHARE = 1 - 1e-12


@dataclass(frozen=True, slots=True)
class Result:
    """What a laboratory reported, in the measurand's unit."""

    position: int
    """Among all the results of the comparison, by which a refusal names it."""
    lab: str
    value: float
    uncertainty: float
    include: bool
    is_pilot: bool
    loop: str
    day: int
    """The ordinal of its date; 0 if it has none, which the pilot and a drift do not allow."""
    dof: float
    repeatability: float | None

    @property
    def laboratory(self) -> str | None:
        """Who measured it: its label, or None for the pilot, which may have several labels."""
        return None if self.is_pilot else self.lab

    def refuse(self, field: str, message: str) -> NoReturn:
        raise InputError(f"results[{self.position}].{field}", message)


class Correlation(NamedTuple):
    """The correlation coefficient of any two results with these labels."""

    lab_a: str
    lab_b: str
    r: float


@dataclass(frozen=True, kw_only=True)
class Options:
    """What the pilot states about one measurand."""

    correlations: Sequence[Correlation]
    """A later one replaces an earlier one of the same laboratories."""
    repeat_correlation: float | None
    drift: bool
    has_pilot: bool
    reference_lab: str
    exclusion: str | None
    """None leaves the rule to the estimator."""
    trials: int
    seed: int
    bootstrap: bool
    assigned: tuple[float, float] | None
    """A reference value that is given outright, and its standard uncertainty."""


class Dataset:
    """The results of one measurand. An index is one into `rows`, which are sorted by value."""

    def __init__(self, rows: Sequence[Result], table_order: list[int], options: Options) -> None:
        self.rows = rows
        self.table_order = table_order
        """The indices in the order in which the results are listed."""
        self.options = options
        self.centre = statistics.median(row.value for row in rows)
        self.scale = statistics.median(row.uncertainty for row in rows)
        self.candidates: Mask = np.array([row.include for row in rows])
        """The results that the pilot lets into the reference value."""
        self.loops = sorted({row.loop for row in rows})
        self.middle_days = self._middle_days()
        """With drift, the day on which each loop's reference value is stated."""
        self._check_span()
        values = (np.array([row.value for row in rows]) - self.centre) / self.scale
        self.observations = self._observations(values, self._design())
        self._check_correlations()

    @property
    def uncertainties(self) -> Array:
        return np.sqrt(self.observations.variances)

    @property
    def has_one_value(self) -> bool:
        """Whether the reference value is one constant, with neither loops nor drift."""
        return self.observations.parameter_count == 1

    def with_larger_uncertainty(self, laboratory: str | None, factor: float) -> "Dataset":
        """As if a laboratory had reported each u times `factor`, and all else the same."""
        rows = list(self.rows)
        for index, row in enumerate(self.rows):
            if row.laboratory == laboratory:
                rows[index] = replace(row, uncertainty=factor * row.uncertainty)
        changed = copy.copy(self)
        changed.rows = rows
        changed.observations = changed._observations(
            self.observations.values, self.observations.design
        )
        return changed

    def restored(self, value: float) -> float:
        """A centred and scaled value, in the measurand's unit."""
        return self.centre + float(value) * self.scale

    def restored_uncertainty(self, variance: float) -> float:
        """The standard uncertainty of a scaled variance, in the measurand's unit."""
        return self.scale * math.sqrt(variance)

    def repeat_share(self, row: Result) -> float:
        """The share 1 − s_r²/u² of a result's variance that its laboratory's other results have.

        With no repeatability s_r it is the `repeat_correlation`, and with neither it is zero.
        """
        if row.repeatability is None:
            return self.options.repeat_correlation or 0.0
        return min(_HIGHEST_SHARE, max(0.0, 1 - (row.repeatability / row.uncertainty) ** 2))

    def is_correlation_stated(self, indices: list[int]) -> bool:
        """Whether it is stated how each two of a laboratory's results are correlated."""
        if self.options.repeat_correlation is not None:
            return True
        for a, b in combinations([self.rows[index] for index in indices], 2):
            by_repeatability = a.repeatability and b.repeatability
            if not by_repeatability and frozenset((a.lab, b.lab)) not in self._named_pairs:
                return False
        return True

    @cached_property
    def _named_pairs(self) -> set[frozenset[str]]:
        return {frozenset((each.lab_a, each.lab_b)) for each in self.options.correlations}

    def _observations(self, values: Array, design: Array) -> Observations:
        uncertainties = np.array([row.uncertainty for row in self.rows]) / self.scale
        covariance = np.outer(uncertainties, uncertainties) * self._correlation()
        return Observations(values, covariance, design, is_diagonal(covariance))

    def _check_correlations(self) -> None:
        covariance = self.observations.covariance
        if self.observations.independent or is_covariance(covariance):
            return
        correlated = np.count_nonzero(covariance, axis=1) > 1
        labs = dict.fromkeys(self.rows[index].lab for index in np.flatnonzero(correlated).tolist())
        raise InputError(
            "correlations",
            f"the correlations of {', '.join(labs)} cannot all hold at once "
            "(their matrix is not positive definite); correct them",
        )

    def _check_span(self) -> None:
        sizes = [row.uncertainty for row in self.rows]
        if max(sizes) > _WIDEST_UNCERTAINTY * min(sizes):
            odd = max(self.rows, key=lambda row: abs(math.log(row.uncertainty / self.scale)))
            odd.refuse(
                "standard_uncertainty",
                f"that of {odd.lab} is out of all proportion to the others; check its unit",
            )
        for row in self.rows:
            if abs(row.value - self.centre) > _WIDEST_DEVIATION * self.scale:
                row.refuse("value", f"that of {row.lab} is out of all proportion; check its unit")

    def _middle_days(self) -> list[int]:
        if not self.options.drift:
            return []
        middles = []
        for loop in self.loops:
            days = [row.day for row in self.rows if row.loop == loop]
            middles.append((min(days) + max(days)) // 2)
        return middles

    def _design(self) -> Array:
        """A column for each loop's reference value, and then with drift one for each slope."""
        members = np.zeros((len(self.rows), len(self.loops)))
        for column, loop in enumerate(self.loops):
            members[:, column] = [row.loop == loop for row in self.rows]
        if not self.options.drift:
            return members
        days = np.array([row.day for row in self.rows])
        years = (days[:, None] - np.array(self.middle_days)) / DAYS_A_YEAR
        return np.hstack([members, members * years])

    def _correlation(self) -> Array:
        """r = √(share_a share_b) between a laboratory's results, unless a correlation is named."""
        matrix = np.eye(len(self.rows))
        by_lab: dict[str, list[int]] = {}
        for index, row in enumerate(self.rows):
            by_lab.setdefault(row.lab, []).append(index)
        pilot = [index for index, row in enumerate(self.rows) if row.is_pilot]
        for indices in [pilot, *by_lab.values()]:
            for i, j in combinations(indices, 2):
                matrix[i, j] = matrix[j, i] = math.sqrt(
                    self.repeat_share(self.rows[i]) * self.repeat_share(self.rows[j])
                )
        for each in self.options.correlations:
            a, b = by_lab.get(each.lab_a, []), by_lab.get(each.lab_b, [])
            for i, j in product(a, b):
                matrix[i, j] = matrix[j, i] = each.r
        return matrix
