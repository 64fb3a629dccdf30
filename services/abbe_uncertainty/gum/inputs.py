"""The inputs of a model in SI units: estimates, sources of uncertainty and their correlations."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from abbe.errors import InputError
from abbe.source import Source
from abbe.units import Unit
from abbe.work import checking, stop_if_abandoned
from abbe_uncertainty.model.compilation import Array, Declared

_LEAST_EIGENVALUE = -1e-10
"""A singular correlation matrix has zeros, which rounding moves by less than this."""
_ZERO_EIGENVALUE = 1e-14
"""Below this an eigenvalue is rounding noise, which its square root would make visible."""


class InputQuantity(NamedTuple):
    name: str
    unit: Unit
    estimate: float
    """In SI units."""
    sources: Sequence[Source]
    """Empty for an exact input. If it has readings, theirs is the first."""


class Correlated(NamedTuple):
    """The correlation coefficient of two inputs, or of two outputs, by their indices."""

    first: int
    second: int
    r: float


class Series(NamedTuple):
    """The readings of the input with this index."""

    input: int
    readings: Sequence[float]


class Inputs:
    """An input has one source for each component. Correlations are held between the sources.

    Each group of `simultaneous` has series of one length, whose inputs have no other correlation.
    `labels` name the sources, where their inputs' names do not. Nothing changes once it is built.
    """

    def __init__(
        self,
        quantities: Sequence[InputQuantity],
        correlations: Sequence[Correlated] = (),
        simultaneous: Sequence[Sequence[Series]] = (),
        labels: Sequence[str] = (),
    ) -> None:
        self._labels = labels
        self.names: list[str] = []
        self.units: list[Unit] = []
        self.estimates: list[float] = []
        self.parts: list[range] = []
        """For each input, the indices of its sources."""
        self.sources: list[Source] = []
        self.uncertainties: list[float] = []
        """For each source, its standard uncertainty."""
        self.owners: list[int] = []
        """For each source, the index of its input."""
        for index, (name, unit, estimate, sources) in enumerate(quantities):
            self.names.append(name)
            self.units.append(unit)
            self.estimates.append(estimate)
            self.parts.append(range(len(self.sources), len(self.sources) + len(sources)))
            for source in sources:
                self.sources.append(source)
                self.uncertainties.append(source.standard_uncertainty * unit.scale)
                self.owners.append(index)

        self.has_correlations = bool(correlations or simultaneous)
        self.observed_correlations: list[Correlated] = []
        """Those that simultaneous readings give their inputs."""
        self.groups: list[list[int]] = []
        """The sources that were read simultaneously."""
        for group in simultaneous:
            self._read_together(group)
        for each in checking(correlations):
            self._correlate(each)

        self.blocks = self._blocks()
        """The sources, split into sets that are independent of each other."""
        finite = {index for index, source in enumerate(self.sources) if source.dof < math.inf}
        self.blocks_of_finite_dof = [each for each in self.blocks if not finite.isdisjoint(each)]
        self._root = self._square_root() if self.has_correlations else None

    @cached_property
    def correlation(self) -> Array:
        """The correlation matrix of the sources."""
        return np.eye(len(self.sources))

    def mixed(self, by_source: list[float]) -> list[float]:
        """Times the symmetric square root of the correlation matrix."""
        if self._root is None:
            return by_source
        with np.errstate(all="ignore"):
            product: list[float] = (self._root @ by_source).tolist()
        return product

    def steps(self) -> Array:
        """A column for each source: how the inputs change with one standard uncertainty of it."""
        steps = np.zeros((len(self.estimates), len(self.sources)))
        steps[self.owners, range(len(self.sources))] = self.uncertainties
        return steps

    def directions(self) -> Array:
        """The inputs as a linear function of independent variables of unit variance."""
        if self._root is None:
            return self.steps()
        return self.steps() @ self._root

    def is_simultaneous(self, source: int) -> bool:
        return any(source in group for group in self.groups)

    def declared(self) -> tuple[Declared, ...]:
        """What a model is compiled for."""
        return tuple(zip(self.names, self.units, map(bool, self.parts), strict=True))

    def label(self, source: int) -> str:
        """What a message calls the source with this index."""
        if self._labels:
            return self._labels[source]
        owner = self.owners[source]
        if len(self.parts[owner]) == 1:
            return self.names[owner]
        return f"{self.names[owner]} ({self.sources[source].name})"

    def _read_together(self, group: Sequence[Series]) -> None:
        """r = Σ (q − q̄)(p − p̄)/√(Σ (q − q̄)² Σ (p − p̄)²) (JCGM 100, eq. 14 and 17).

        Readings that are all alike have r = 0.
        """
        sources = [self.parts[series.input][0] for series in group]
        scatter = np.empty((len(group), len(group[0].readings)))
        for row, series in zip(scatter, group, strict=True):
            stop_if_abandoned()
            np.subtract(series.readings, series.readings[0], out=row)
        scatter -= scatter.mean(axis=1, keepdims=True)
        lengths = np.linalg.norm(scatter, axis=1, keepdims=True)
        scatter /= np.where(lengths > 0, lengths, 1)
        for i, j in checking(combinations(range(len(group)), 2)):
            r = min(1.0, max(-1.0, float(scatter[i] @ scatter[j])))
            self.correlation[sources[i], sources[j]] = self.correlation[sources[j], sources[i]] = r
            first, second = group[i].input, group[j].input
            overall = r * self._weights(first)[0] * self._weights(second)[0]
            self.observed_correlations.append(Correlated(first, second, float(overall)))
        self.groups.append(sources)

    def _correlate(self, stated: Correlated) -> None:
        """Spread r over the components, so that the inputs as wholes have that coefficient."""
        first, second = self.parts[stated.first], self.parts[stated.second]
        spread = stated.r * np.outer(self._weights(stated.first), self._weights(stated.second))
        self.correlation[np.ix_(first, second)] = spread
        self.correlation[np.ix_(second, first)] = spread.T

    def _weights(self, index: int) -> Array:
        """The uncertainty of each source of an input, over the input's; zeros if it has none."""
        uncertainties: Array = np.array([self.uncertainties[each] for each in self.parts[index]])
        return uncertainties / (math.hypot(*uncertainties) or 1.0)

    def _blocks(self) -> list[list[int]]:
        if not self.has_correlations:
            return [[source] for source in range(len(self.sources))]
        from scipy.sparse.csgraph import connected_components

        linked = self.correlation != 0
        for group in self.groups:
            linked[np.ix_(group, group)] = True
        count, labels = connected_components(linked, directed=False)
        return [np.flatnonzero(labels == label).tolist() for label in range(count)]

    def _square_root(self) -> Array:
        root = np.eye(len(self.sources))
        for block in self.blocks:
            if len(block) > 1:
                stop_if_abandoned()
                part = square_root(self.correlation[np.ix_(block, block)])
                if part is None:
                    raise InputError(
                        "correlations",
                        f"the correlations of {', '.join(map(self.label, block))} cannot all hold "
                        "at once (their matrix is not positive semi-definite); correct them",
                    )
                root[np.ix_(block, block)] = part
        return root


def square_root(correlation: Array) -> Array | None:
    """The symmetric square root, which exists for r = ±1 too; None for an impossible matrix."""
    values, vectors = np.linalg.eigh(correlation)
    if values[0] < _LEAST_EIGENVALUE:
        return None
    root: Array = (vectors * np.sqrt(np.where(values > _ZERO_EIGENVALUE, values, 0))) @ vectors.T
    return root
