"""Random draws of a model's inputs (JCGM 101, clause 6)."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial, hermite_e

from abbe.errors import InputError
from abbe.methods.distributions import DISTRIBUTIONS, NORMAL_OR_T
from abbe.source import Source
from abbe.work import stop_if_abandoned
from abbe_uncertainty.gum.inputs import Inputs, square_root
from abbe_uncertainty.model.compilation import Array
from abbe_uncertainty.monte_carlo.distributions import DRAWS
from abbe_uncertainty.monte_carlo.draws import Variates

# Mehler's series: its terms, the nodes of the quadrature for each, and the grid that inverts it.
_HERMITE_TERMS = 16
_QUADRATURE_NODES = 80
_GRID_POINTS = 2001
_SERIES_NOISE = 1e-9
"""Sources of one shape reach r = 1, which the sum of the series may miss by its rounding."""
_MIXED_AT_A_TIME = 32
"""So many sources of the largest correlated block take about a quarter of a second."""
_TEMPORARIES = 8
"""The most arrays that the draw of one source makes; a trapezoid's has nearly so many."""
VARIATES_OF_A_SOURCE = 3
"""The most that are drawn for one: two for its distribution, and one for its dof."""
_NEGLIGIBLE = 1e-3
"""Sources that contribute less than this fraction of the largest share the last rank."""
_SPARE = -1
"""The index of the array that belongs to no input."""


class Sampler:
    """Sources are drawn in the order of their inputs' names, so the request's order is free.
    Any `ranks`, one for each source, go before the names: the lowest is drawn first.

    With `keep_dof`, no source loses its degrees of freedom. A normal one is drawn from a scaled t
    (6.4.9.7), and any other is divided by √(χ²/ν), which is what makes a t of a normal.
    """

    def __init__(self, inputs: Inputs, keep_dof: bool = False, ranks: Sequence[int] = ()) -> None:
        self._inputs = inputs
        self._keep_dof = keep_dof
        self._sources = [_as_student(each) if keep_dof else each for each in inputs.sources]

        def by_name(source: int) -> tuple[str, int]:
            return inputs.names[inputs.owners[source]], source

        blocks = [sorted(block, key=by_name) for block in inputs.blocks]
        blocks.sort(key=lambda block: by_name(block[0]))
        if ranks:
            blocks.sort(key=lambda block: min(ranks[source] for source in block))
        self._blocks = [(block, self._mixing(block)) for block in blocks]

    def draw(self, random: Variates, array_for: Callable[[int], Array]) -> list[Any]:
        """The values of each input in SI units: one number if it is exact, or else an array.

        `array_for` gives the array to fill for an index, all of one length.
        """
        inputs, spare = self._inputs, array_for(_SPARE)
        values: list[Any] = [np.float64(estimate) for estimate in inputs.estimates]
        for block, mixing in self._blocks:
            stop_if_abandoned()
            sources = [self._sources[each] for each in block]
            if mixing is None:
                draws = [DRAWS[sources[0].distribution].independent(sources[0], random, spare)]
            else:
                draws = self._correlated(block, mixing, random, len(spare))
            if self._keep_dof:
                _widen_for_dof(sources, draws, random)
            for source, draw in zip(block, draws, strict=True):
                owner = inputs.owners[source]
                draw *= inputs.uncertainties[source]
                values[owner] = np.add(draw, values[owner], out=array_for(owner))
        return values

    def _correlated(
        self, block: list[int], mixing: Array, random: Variates, count: int
    ) -> list[Array]:
        """A Gaussian copula; or, for simultaneous readings, a multivariate normal or t."""
        sources = [self._sources[each] for each in block]
        normal = _mixed_normals(mixing, random, count)
        if not self._inputs.is_simultaneous(block[0]):
            for source, row in zip(sources, normal, strict=True):
                stop_if_abandoned()
                row[:] = _from_normal(source, row)
        elif sources[0].distribution == "t":
            dof = sources[0].dof
            normal /= np.sqrt(random.chisquare(dof, count) / dof)
        return list(normal)

    def _mixing(self, block: list[int]) -> Array | None:
        """What turns independent normal draws into ones that give the block its correlations."""
        inputs = self._inputs
        if len(block) == 1:
            return None
        wanted = inputs.correlation[np.ix_(block, block)]
        sources = [self._sources[each] for each in block]
        names = ", ".join(map(inputs.label, block))
        for source in sources:
            if DRAWS[source.distribution].from_normal is None:
                title = DISTRIBUTIONS[source.distribution].title
                raise InputError(
                    "correlations",
                    f"Monte Carlo cannot correlate a {title} ({names}); "
                    "model what they have in common as an input of its own",
                )
        if any(source.distribution not in NORMAL_OR_T for source in sources):
            wanted = _copula_correlations(sources, wanted)
        mixing = square_root(wanted) if np.isfinite(wanted).all() else None
        if mixing is None:
            raise InputError(
                "correlations",
                f"the distributions of {names} cannot have these correlations in Monte Carlo; "
                "model what they have in common as an input of its own",
            )
        return mixing


def ranks_by_influence(inputs: Inputs, gradients: Sequence[Sequence[float]]) -> list[int]:
    """For each source, −2 ln of its |c| u over the largest, in the output where that is least.

    The first dimensions of Sobol points are the most even, so they should go to the sources that
    matter. Whole numbers keep the rounding of one machine from giving another order.
    """
    contributions = np.abs(np.array(gradients)[:, inputs.owners] * inputs.uncertainties)
    largest = contributions.max(axis=1, keepdims=True, initial=0)
    fractions = contributions / np.where(largest > 0, largest, 1)
    return [round(-2 * math.log(each)) for each in fractions.max(axis=0, initial=_NEGLIGIBLE)]


def arrays_to_draw(inputs: Inputs) -> int:
    """The most arrays that are alive during a draw.

    Each uncertain input has one. A correlated source has two, which may outlast its block's turn.
    """
    correlated = sorted(len(block) for block in inputs.blocks if len(block) > 1)
    return len(set(inputs.owners)) + 2 * sum(correlated[-2:]) + _TEMPORARIES


def _mixed_normals(mixing: Array, random: Variates, count: int) -> Array:
    independent, mixed = np.empty((len(mixing), count)), np.empty((len(mixing), count))
    for row in independent:
        random.standard_normal(out=row)
    for first in range(0, len(mixing), _MIXED_AT_A_TIME):
        stop_if_abandoned()
        rows = slice(first, first + _MIXED_AT_A_TIME)
        # einsum, unlike a matrix product, never hands the sum to a threaded library.
        np.einsum("ij,jk->ik", mixing[rows], independent, out=mixed[rows])
    return mixed


def _as_student(source: Source) -> Source:
    if source.distribution == "normal" and source.dof < math.inf:
        return source._replace(distribution="t")
    return source


def _widen_for_dof(sources: list[Source], draws: list[Array], random: Variates) -> None:
    """Divide the draws of each source that has finite ν, and is no t already, by √(χ²/ν).

    Correlated sources take their χ² at one probability. Separate draws would weaken the
    correlation, so that what the sources have in common would no longer cancel.
    """
    finite = []
    for source, draw in zip(sources, draws, strict=True):
        if source.distribution != "t" and source.dof < math.inf:
            finite.append((source.dof, draw))
    if len(finite) == 1:
        dof, draw = finite[0]
        draw /= np.sqrt(random.chisquare(dof, len(draw)) / dof)
    elif finite:
        from scipy.special import chdtri

        probability = random.random(out=np.empty_like(draws[0]))
        for dof in {dof for dof, _ in finite}:
            stop_if_abandoned()
            divisor = np.sqrt(chdtri(dof, probability) / dof)
            for own_dof, draw in finite:
                if own_dof == dof:
                    draw /= divisor


def _from_normal(source: Source, normal: Array) -> Array:
    """The values of the source's distribution at the same probabilities as normal ones."""
    reshape = DRAWS[source.distribution].from_normal
    assert reshape, "the sampler refuses to correlate such a source"
    return reshape(source, normal)


def _copula_correlations(sources: list[Source], wanted: Array) -> Array:
    """The correlations that normal draws need, to have the wanted ones once they are reshaped.

    By Mehler's formula, a normal correlation ρ becomes Σ a_k b_k ρ^k, where a and b are the
    Hermite coefficients of the two reshapings. A t source counts as normal. NaN if out of reach.
    """
    nodes, weights = hermite_e.hermegauss(_QUADRATURE_NODES)
    norms = np.sqrt([float(math.factorial(k)) for k in range(_HERMITE_TERMS)])
    basis = hermite_e.hermevander(nodes, _HERMITE_TERMS - 1) / norms * weights[:, None]
    shapes = np.array([nodes if s.distribution == "t" else _from_normal(s, nodes) for s in sources])
    coefficients = shapes @ basis
    coefficients /= np.linalg.norm(coefficients, axis=1, keepdims=True)
    needed, grid = wanted.copy(), np.linspace(-1, 1, _GRID_POINTS)
    for i, j in np.argwhere(np.triu(wanted, 1)):
        stop_if_abandoned()
        reached = Polynomial(coefficients[i] * coefficients[j])(grid)
        if abs(wanted[i, j]) <= reached[-1] + _SERIES_NOISE:
            needed[i, j] = needed[j, i] = np.interp(wanted[i, j], reached, grid)
        else:
            needed[i, j] = needed[j, i] = np.nan
    return needed
