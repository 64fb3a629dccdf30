"""Results that look like a slip of unit or digit rather than a measurement."""

import math
from collections.abc import Iterator
from statistics import median

from abbe.rounding import plain
from abbe_statistics.dataset import Dataset
from abbe_statistics.reported import Row

# How many standard deviations make a deviation, and what ratio makes an uncertainty, suspect.
_FAR = 20
_DISPROPORTION = 200
_FACTORS = {-1.0: "the sign", 25.4: "inches for millimetres", 60.0: "minutes for seconds"} | {
    10.0**power: "the unit or the decimal point" for power in (1, 2, 3, 6)
}


def blunders(data: Dataset) -> Iterator[str]:
    for loop in data.loops:
        rows = [row for row in data.rows if row.given.loop == loop]
        if len(rows) == 2:
            a, b = sorted(rows, key=lambda row: row.index)
            if abs(a.value - b.value) > _FAR * math.hypot(a.uncertainty, b.uncertainty):
                yield (
                    f"{a.lab} and {b.lab} differ so much that one may hold a blunder of "
                    "unit or digit."
                )
        elif len(rows) > 2:
            yield from _among(rows)


def _among(rows: list[Row]) -> Iterator[str]:
    centre = median(row.value for row in rows)
    typical = median(row.uncertainty for row in rows)
    spread = max(typical, 1.483 * median(abs(row.value - centre) for row in rows))
    for row in rows:
        if abs(row.value - centre) > _FAR * math.hypot(row.uncertainty, spread):
            yield (
                f"{row.lab} reports {plain(row.value)} where the median is {plain(centre)}, which "
                f"looks like a blunder; check {_likely_cause(row.value, centre)}."
            )
        if not 1 / _DISPROPORTION < row.uncertainty / typical < _DISPROPORTION:
            yield (
                f"{row.lab} reports an uncertainty of {plain(row.uncertainty)} where the median is "
                f"{plain(typical)}, which looks like a blunder; check its unit."
            )


def _likely_cause(value: float, centre: float) -> str:
    for factor, cause in _FACTORS.items():
        if any(math.isclose(value, centre * each, rel_tol=0.02) for each in (factor, 1 / factor)):
            return cause
    return "its digits and its unit"
