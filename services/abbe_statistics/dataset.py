"""One measurand as arrays, centred and scaled so that no result depends on unit or offset."""

import math
import statistics
from itertools import combinations

import numpy as np

from abbe.errors import InputError
from abbe.schema.statistics import ComparisonInput, Estimator, Exclusion
from abbe_statistics.least_squares import Array, Mask, Observations, is_covariance
from abbe_statistics.reported import Row, read_rows, setting

DAYS_A_YEAR = 365.25
# Beyond these ratios to an uncertainty, doubles run out of digits.
_WIDEST_UNCERTAINTY = 1e6
_WIDEST_DEVIATION = 1e15


class Dataset:
    def __init__(self, request: ComparisonInput, places: list[int]) -> None:
        self.request = request
        self.first = request.results[places[0]]
        self.rows = rows = read_rows(request, places)
        self.table_order = sorted(range(len(rows)), key=lambda place: rows[place].index)
        self.estimator: Estimator = (
            setting(rows, "estimator")
            or request.estimator
            or ("reference_lab" if request.reference_lab else "weighted_mean")
        )
        self.is_mean = self.estimator in ("weighted_mean", "mean")
        """Whether the reference value is the very mean that the consistency is tested about."""
        self.exclusion: Exclusion = request.exclusion or ("birge" if self.is_mean else "none")
        self.centre = statistics.median(row.value for row in rows)
        self.scale = statistics.median(row.uncertainty for row in rows)
        self.candidates: Mask = np.array([row.given.include for row in rows])
        """The results that the pilot lets into the reference value."""
        self.loops = sorted({row.given.loop for row in rows})
        self.middle_days: list[int] = []
        self._check_span()
        values = (np.array([row.value for row in rows]) - self.centre) / self.scale
        self.uncertainties: Array = np.array([row.uncertainty for row in rows]) / self.scale
        correlation = self._correlation()
        covariance = np.outer(self.uncertainties, self.uncertainties) * correlation
        independent = np.count_nonzero(correlation) == len(rows)
        if not independent and not is_covariance(covariance):
            linked = [row.lab for row, r in zip(rows, correlation, strict=True) if sum(r != 0) > 1]
            raise InputError(
                "correlations",
                f"the correlations of {', '.join(dict.fromkeys(linked))} cannot all hold at once "
                "(their matrix is not positive definite); correct them",
            )
        self.observations = Observations(values, covariance, self._design(), bool(independent))

    @property
    def is_plain(self) -> bool:
        """Whether the candidates are independent measurements of one constant value."""
        if self.observations.design.shape[1] > 1:
            return False
        if self.observations.independent:
            return True
        among = self.observations.covariance[np.ix_(self.candidates, self.candidates)]
        return bool(np.count_nonzero(among) == len(among))

    def restored(self, value: float) -> float:
        """A centred and scaled value, in the measurand's unit."""
        return self.centre + float(value) * self.scale

    def repeat_share(self, row: Row) -> float:
        """The share of a result's variance that its laboratory's other results have too."""
        if (repeatability := row.converted("repeatability")) is None:
            return self.request.repeat_correlation or 0.0
        return max(0.0, 1 - (repeatability / row.uncertainty) ** 2)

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

    def _design(self) -> Array:
        """A column for each loop's reference value, and then with drift one for each slope."""
        members = np.array([[row.given.loop == loop for loop in self.loops] for row in self.rows])
        if not self.request.drift:
            return members.astype(float)
        days = np.array([row.day for row in self.rows])
        self.middle_days = [int(days[m].min() + days[m].max()) // 2 for m in members.T]
        years = (days[:, None] - np.array(self.middle_days)) / DAYS_A_YEAR
        return np.hstack([members, members * years])

    def _correlation(self) -> Array:
        matrix = np.eye(len(self.rows))
        by_lab: dict[str, list[int]] = {}
        for place, row in enumerate(self.rows):
            by_lab.setdefault(row.lab, []).append(place)
        pilot = [place for place, row in enumerate(self.rows) if row.is_pilot]
        for places in [pilot, *by_lab.values()]:
            for i, j in combinations(places, 2):
                matrix[i, j] = matrix[j, i] = math.sqrt(
                    self.repeat_share(self.rows[i]) * self.repeat_share(self.rows[j])
                )
        # A coefficient for one measurand comes after, and so replaces, one for all.
        for each in sorted(
            self.request.correlations, key=lambda c: bool(c.artefact) + bool(c.measurand)
        ):
            if each.artefact in ("", self.first.artefact) and each.measurand in (
                "",
                self.first.measurand,
            ):
                a, b = by_lab.get(each.lab_a, []), by_lab.get(each.lab_b, [])
                matrix[np.ix_(a, b)] = matrix[np.ix_(b, a)] = each.r
        return matrix
