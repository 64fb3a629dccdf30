"""Runs nodes of a graph, on floats or on arrays."""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import isfinite
from operator import itemgetter
from typing import Any

import numpy as np

from abbe.work import checking, stop_if_abandoned
from abbe_uncertainty.model.graph import Node, ancestry
from abbe_uncertainty.model.operations import (
    CANCELLING,
    INTO_ARRAYS,
    ON_ARRAYS,
    ON_FLOATS,
    UNDEFINED,
)

_Step = tuple[Node, Callable[..., Any], int, Any, int | None]
"""A node, its function, the slot of its result and where its arguments are; see `_step`."""
_STEPS_BETWEEN_LOOKS = 200
"""So many steps on a block of trials take less than a quarter of a second."""


class UndefinedError(ArithmeticError):
    """An operation has no finite result."""

    def __init__(self, node: Node) -> None:
        self.node = node


class Program:
    """The steps from variables to outputs; an output of None is zero. Threads may share one."""

    def __init__(self, variables: Sequence[Node], outputs: Sequence[Node | None]) -> None:
        nodes = ancestry(filter(None, outputs))
        constants = [node for node in nodes if node.constant is not None]
        self._nodes = [node for node in nodes if node.arguments]
        slot_of = {node: slot for slot, node in enumerate([*variables, None, *constants])}
        last_use = {argument: node for node in self._nodes for argument in node.arguments}
        kept, size = set(outputs), len(slot_of)
        # Slots are used again as soon as possible, so that few arrays are alive at a time.
        free: list[int] = []
        steps = []
        for node in checking(self._nodes):
            for argument in dict.fromkeys(node.arguments):
                if last_use[argument] is node and argument.arguments and argument not in kept:
                    free.append(slot_of[argument])
            slot_of[node] = free.pop() if free else size
            size = max(size, slot_of[node] + 1)
            steps.append((node, slot_of[node], [slot_of[each] for each in node.arguments]))
        self._outputs = [slot_of[output] for output in outputs]
        self._initial = [0.0, *(node.data for node in constants)]
        self._initial += [0.0] * (size - len(variables) - len(self._initial))
        self._array_initial = [np.float64(each) for each in self._initial]
        self._on_floats = [_step(*step, on_floats=True) for step in checking(steps)]
        self._on_arrays = [_step(*step, on_floats=False) for step in checking(steps)]

    @cached_property
    def _cancelling(self) -> list[_Step]:
        return [
            (node, CANCELLING.get(node.operation, function), target, a, b)
            for node, function, target, a, b in self._on_floats
        ]

    @property
    def cost(self) -> int:
        """Roughly the number of operations in one run."""
        return sum(node.data.cost if node.operation == "solve" else 1 for node in self._nodes)

    @property
    def arrays(self) -> int:
        """The most arrays that a run holds at one time, beside its variables."""
        targets = {target for _, _, target, _, _ in self._on_arrays}
        within = [node.data.arrays for node in self._nodes if node.operation == "solve"]
        # A step that makes an array of its own does so beside the one that its slot has.
        fresh = {step[2] for step in self._on_arrays if step[0].operation not in INTO_ARRAYS}
        return len(targets) + len(fresh) + max(within, default=1)

    def on_floats(self, values: Sequence[float], *, cancelling: bool = False) -> list[float]:
        """With `cancelling`, a sum that is no more than rounding noise is zero."""
        stop_if_abandoned()
        slots = [*values, *self._initial]
        steps = self._cancelling if cancelling else self._on_floats
        for node, function, target, a, b in steps:
            try:
                result = function(a(slots)) if b is None else function(slots[a], slots[b])
            except UNDEFINED:
                raise UndefinedError(node) from None
            if not isfinite(result):
                raise UndefinedError(node)
            slots[target] = result
        return [slots[each] for each in self._outputs]

    def on_arrays(self, values: Sequence[Any]) -> list[Any]:
        """Each value is an array or a NumPy scalar. What is undefined comes out as NaN or inf."""
        slots = [*values, *self._array_initial]
        with np.errstate(all="ignore"):
            for first in range(0, len(self._on_arrays), _STEPS_BETWEEN_LOOKS):
                stop_if_abandoned()
                steps = self._on_arrays[first : first + _STEPS_BETWEEN_LOOKS]
                for _, function, target, a, b in steps:
                    if b is None:
                        slots[target] = function(a(slots))
                    else:
                        slots[target] = function(slots[a], slots[b])
        return [slots[each] for each in self._outputs]

    def on_trials(self, values: Sequence[Any], array_for: Callable[[int], Any]) -> list[Any]:
        """As `on_arrays`, but writes into the array that `array_for` gives for a slot's number."""
        slots = [*values, *self._array_initial]
        with np.errstate(all="ignore"):
            for node, function, target, a, b in self._on_arrays:
                stop_if_abandoned()
                arguments = (a(slots),) if b is None else (slots[a], slots[b])
                into = INTO_ARRAYS.get(node.operation)
                if into and (arguments[0].ndim or arguments[-1].ndim):
                    slots[target] = into(*arguments, out=array_for(target))
                else:
                    slots[target] = function(*arguments)
        return [slots[each] for each in self._outputs]


def _step(node: Node, target: int, sources: list[int], on_floats: bool) -> _Step:
    """Most steps have two arguments and name their slots. Any other has a getter, and None."""
    if node.operation == "solve":
        solve = node.data.on_floats if on_floats else node.data.on_arrays
        return node, solve, target, lambda slots: [slots[each] for each in sources], None
    function = (ON_FLOATS if on_floats else ON_ARRAYS)[node.operation]
    if len(sources) == 1:
        return node, function, target, itemgetter(*sources), None
    return node, function, target, sources[0], sources[1]
