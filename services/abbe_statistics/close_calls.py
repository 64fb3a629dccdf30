"""Verdicts that are so close that the rounding of the reported numbers could turn them."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import chdtri

from abbe.schema.statistics import Equivalence
from abbe_statistics.consistency import SIGNIFICANCE, Check
from abbe_statistics.dataset import Dataset
from abbe_statistics.reported import Row


def close_calls(data: Dataset, checks: list[Check], results: list[Equivalence]) -> Iterator[str]:
    """The effects of the roundings are added in quadrature, so each verdict named can turn."""
    in_value, in_uncertainty = np.array([_rounding(row) for row in data.rows]).T
    u = data.uncertainties
    for check in checks if data.exclusion != "en" else ():
        statistics, d = check.statistics, check.fit.deviations * check.used
        spread = float((d**2 / u**2).sum())
        shift = (
            math.hypot(*(2 * d / u**2 * in_value), *(2 * d**2 / u**3 * in_uncertainty)) / data.scale
        )
        if data.exclusion in ("chi2", "largest_subset"):
            critical = float(chdtri(check.dof, SIGNIFICANCE))
            quotient = statistics.chi2 / critical
            words = f"χ² is {statistics.chi2:.2f} against {critical:.2f}"
        else:
            quotient = (statistics.birge_ratio / statistics.birge_critical) ** 2
            words = (
                f"the Birge ratio is {statistics.birge_ratio:.2f} against "
                f"{statistics.birge_critical:.2f}"
            )
        if abs(quotient - 1) * spread < quotient * shift:
            yield (
                f"with {statistics.count} results {words}; the rounding of the inputs could turn "
                "this verdict."
            )
    close = []
    for place in data.table_order:
        result = results[place]
        if result.en and result.expanded_uncertainty:
            own = (1 - (result.weight or 0)) / result.expanded_uncertainty
            by_uncertainty = (
                result.en * 4 * own**2 * result.standard_uncertainty * in_uncertainty[place]
            )
            if abs(abs(result.en) - 1) < math.hypot(own * in_value[place], by_uncertainty):
                close.append(f"{result.lab} ({result.en:.2f})")
    if close:
        yield f"the rounding of the inputs could move En across 1 for {', '.join(close)}."


def _rounding(row: Row) -> tuple[float, float]:
    """Half the last place of the value and of the standard uncertainty, in the measurand's unit.

    A number has lost its trailing zeros, so the uncertainty is taken to have at least two digits,
    and both numbers to end at the finer of their places.
    """
    given = row.given
    stated = given.standard_uncertainty or given.expanded_uncertainty or 1.0
    two_digits = 10.0 ** (math.floor(math.log10(stated) + 1e-9) - 1)
    place = min(_last_place(stated), two_digits) * row.factor
    if given.value:
        place = min(place, _last_place(given.value) * row.value_factor)
    return place / 2, place / 2 / (given.coverage_factor or 1)


def _last_place(number: float) -> float:
    digits, _, exponent = f"{number:.12e}".partition("e")
    return float(10.0 ** (int(exponent) - len(digits.partition(".")[2].rstrip("0"))))
