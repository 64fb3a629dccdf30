"""Whether a model is as good as linear within the uncertainties of its inputs.

The second-order terms are costly, so the slopes are first tried one uncertainty to either side.
"""

from collections.abc import Sequence

import numpy as np

from abbe.memory import MIB
from abbe.work import borrowed_memory, stop_if_abandoned
from abbe_uncertainty.gum.inputs import Inputs
from abbe_uncertainty.gum.propagation import Propagation
from abbe_uncertainty.model.compilation import Array, Model

# Slopes that change by less than this fraction leave u within half as much of its first order,
# and move the coverage interval by no more than twice that fraction of u.
_STEADY = 0.02
_BYTES_AT_A_TIME = 16 * MIB
_ARRAYS = 4
"""The most arrays of the points by the inputs, and of the points by the sources, at one time."""

Case = tuple[Inputs, Propagation]
"""One evaluation of the model, at first order."""


def are_steady(model: Model, cases: Sequence[Case]) -> list[bool]:
    """Whether first order misses nothing. The cases have the same number of sources.

    NumPy tries many cases in little more time than one.
    """
    if not model.changing.nodes:
        return [True] * len(cases)
    inputs, _ = cases[0]
    points = 2 * len(inputs.sources)
    size = model.changing.memory(points)
    size += (
        _ARRAYS
        * 8
        * points
        * (len(inputs.names) + len(inputs.sources) + len(model.changing.solutions))
    )
    size += 8 * len(model.outputs) * len(inputs.names)
    count = min(len(cases), max(1, _BYTES_AT_A_TIME // size))
    steady = []
    with borrowed_memory(count * size, "outputs"), np.errstate(all="ignore"):
        for first in range(0, len(cases), count):
            steady += _tried(model, cases[first : first + count])
    return steady


def _tried(model: Model, cases: Sequence[Case]) -> list[bool]:
    """The first axis of each array is the case."""
    centres = np.array([inputs.estimates + found.solutions for inputs, found in cases])
    directions = np.array([inputs.directions() for inputs, _ in cases])
    here = np.array([found.gradients for _, found in cases])
    allowed = _STEADY * _lengths(here @ directions, axis=2)
    _, count, sources = directions.shape
    points = np.repeat(centres.T[:, :, None], 2 * sources, axis=2)
    points[:count] += np.concatenate([directions, -directions], axis=2).swapaxes(0, 1)
    around = model.changing.at(points.reshape(len(points), -1))
    steady = np.ones(len(cases), dtype=bool)
    for row, (indices, slopes) in enumerate(zip(model.changing.inputs, around, strict=True)):
        if indices:
            stop_if_abandoned()
            by_case = slopes.reshape(len(indices), len(cases), -1).swapaxes(0, 1)
            changes = directions[:, indices].mT @ (by_case - here[:, row, indices, None])
            steady &= _lengths(changes, axis=1).sum(axis=1) <= allowed[:, row]
    return [bool(each) for each in steady]


def _lengths(vectors: Array, axis: int) -> Array:
    lengths: Array = np.sqrt((vectors * vectors).sum(axis))
    return lengths
