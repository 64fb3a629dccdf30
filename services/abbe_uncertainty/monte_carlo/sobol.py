"""Scrambled Sobol points, which fill the space of the inputs more evenly than random draws do.

Each point is still uniformly distributed, so a run is unbiased, and independent scramblings show
how stable it is. SciPy gives the direction numbers of Joe and Kuo. The scrambling, a random linear
one with a digital shift, is done here from raw random bits: SciPy does not promise to keep its own
from version to version, and a certificate must be reproducible from its seed.
"""

import threading
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from abbe_uncertainty.model.compilation import Array

Digits = NDArray[np.uint32]
"""Probabilities, as their first 32 binary digits."""

BYTES_OF_A_DIMENSION = 6000
"""While it is scrambled: two copies of 15 × 32 digits, and then of its 384 sums."""
_LEAST_SCRAMBLINGS = 10
"""So many tell a standard error to a quarter, and an adaptive run needs as many batches."""
_DIGITS = 32
_MOST_DOUBLINGS = 15
"""A scrambling has up to 2¹⁵ points, so that it takes no more memory than a random block."""
_CELLS = 2**14
_FAR_TAIL = 2.0**-8
"""Between these tails, a table of Φ⁻¹ with so many cells is good to 10⁻⁵, and far quicker."""
_SCORES = np.linspace(-6.4, 6.4, 2049)
"""Normal scores, to beyond the probability 2⁻³³. Between them a quantile is good to 10⁻⁵."""
_FROM_SCIPY = threading.Lock()
"""SciPy fills its table of direction numbers on first use, with no lock of its own."""


def scrambling_size(trials: int) -> int:
    """The largest power of two that gives enough scramblings. The last may be cut short."""
    return 1 << min(_MOST_DOUBLINGS, (trials // _LEAST_SCRAMBLINGS).bit_length() - 1)


class SobolPoints:
    """One scrambling, which is drawn from as NumPy's generator is.

    Each call uses up one dimension, and gives its first points by the inverse transform.
    """

    def __init__(self, stream: np.random.BitGenerator, dimensions: int) -> None:
        bits = stream.random_raw((dimensions, _DIGITS + 1)).astype(np.uint32)
        directions = _scrambled(_directions(dimensions), bits[:, :_DIGITS])
        # A point is the shift and the directions that its index selects, added without carry.
        half = _MOST_DOUBLINGS // 2
        fine = _all_sums(directions[:, :half]) ^ bits[:, _DIGITS:]
        self._dimensions = zip(_all_sums(directions[:, half:]), fine, strict=True)

    def random(self, *, out: Array) -> Array:
        """Probabilities in the middle of their last digit, and so never 0, ½ or 1."""
        coarse, fine = next(self._dimensions)
        digits = coarse[: len(out) // len(fine) + 1, None] ^ fine
        np.add(digits.ravel()[: len(out)], 0.5, out=out)
        out *= 2.0**-_DIGITS
        return out

    def standard_normal(self, *, out: Array) -> Array:
        """The quantiles of the normal distribution."""
        from scipy.special import ndtri

        probabilities = self.random(out=out)
        far = np.flatnonzero((probabilities < _FAR_TAIL) | (probabilities > 1 - _FAR_TAIL))
        exact = ndtri(probabilities[far])
        out[:] = _interpolated(_normal_quantiles(), probabilities * _CELLS)
        out[far] = exact
        return out

    def standard_t(self, dof: float, count: int) -> Array:
        """The quantiles of Student's t."""
        return np.sinh(self._by_normal_score(_asinh_of_t(dof), count))

    def chisquare(self, dof: float, count: int) -> Array:
        """The quantiles of χ²."""
        return dof * np.exp(self._by_normal_score(_log_of_reduced_chi_squared(dof), count))

    def _by_normal_score(self, table: Array, count: int) -> Array:
        """A quantile function that is smooth in the normal score, and too slow for every point."""
        scores = self.standard_normal(out=np.empty(count))
        return _interpolated(table, (scores - _SCORES[0]) / (_SCORES[1] - _SCORES[0]))


def _interpolated(table: Array, positions: Array) -> Array:
    """Linearly, between the entries whose indices lie on either side. It uses up the positions."""
    indices = positions.astype(np.intp)
    positions -= indices
    positions *= np.diff(table).take(indices)
    positions += table.take(indices)
    return positions


@cache
def _normal_quantiles() -> Array:
    from scipy.special import ndtri

    table: Array = ndtri(np.linspace(0, 1, _CELLS + 1).clip(_FAR_TAIL, 1 - _FAR_TAIL))
    return table


@lru_cache(maxsize=256)
def _asinh_of_t(dof: float) -> Array:
    from scipy.special import ndtr, stdtrit

    lower_tail = stdtrit(dof, ndtr(-np.abs(_SCORES)))
    return np.arcsinh(np.copysign(lower_tail, _SCORES))


@lru_cache(maxsize=256)
def _log_of_reduced_chi_squared(dof: float) -> Array:
    from scipy.special import chdtri, ndtr

    table: Array = np.log(chdtri(dof, ndtr(-_SCORES)) / dof)
    return table


def _directions(dimensions: int) -> Digits:
    """A row of direction numbers for each dimension. Tables of a few sizes serve all models."""
    with _FROM_SCIPY:
        return _table_of_directions(1 << dimensions.bit_length())[:dimensions]


@lru_cache(maxsize=16)
def _table_of_directions(dimensions: int) -> Digits:
    """In SciPy's order, that of the Gray code, point 2ᵏ − 1 is the k-th direction number."""
    from scipy.stats.qmc import Sobol  # Half a second, which no other request needs to spend.

    sequence = Sobol(dimensions, scramble=False, bits=_DIGITS)
    columns = []
    for k in range(1, _MOST_DOUBLINGS + 1):
        sequence.fast_forward(2**k - 1 - sequence.num_generated)
        columns.append(sequence.random(1)[0])
    table: Digits = (np.transpose(columns) * 2.0**_DIGITS).astype(np.uint32)
    return table


def _scrambled(directions: Digits, bits: Digits) -> Digits:
    """Times a random lower triangular matrix with ones on its diagonal, modulo 2.

    Each digit so changes a random choice of the later ones, and the points keep their even spread.
    """
    places = np.arange(_DIGITS, dtype=np.uint32)
    columns = (bits | np.uint32(1 << (_DIGITS - 1))) >> places
    digits = (directions[:, :, None] >> places[::-1]) & 1
    product: Digits = np.bitwise_xor.reduce(digits * columns[:, None, :], axis=2)
    return product


def _all_sums(directions: Digits) -> Digits:
    """For each row, the sums without carry of all subsets, in the order of binary counting."""
    sums = np.zeros((len(directions), 1), dtype=np.uint32)
    for column in directions.T:
        sums = np.hstack([sums, sums ^ column[:, None]])
    return sums
