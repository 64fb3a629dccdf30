"""Runs nodes of a graph, on floats or on arrays."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from abbe_uncertainty.graph import Node, ancestry
from abbe_uncertainty.operations import ON_ARRAYS, ON_FLOATS, UNDEFINED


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
        self._steps: list[tuple[int, list[int]]] = []
        for node in self._nodes:
            for argument in dict.fromkeys(node.arguments):
                if last_use[argument] is node and argument.arguments and argument not in kept:
                    free.append(slot_of[argument])
            slot_of[node] = free.pop() if free else size
            size = max(size, slot_of[node] + 1)
            self._steps.append((slot_of[node], [slot_of[each] for each in node.arguments]))
        self._outputs = [slot_of[output] for output in outputs]
        self._initial = [0.0, *(node.data for node in constants)]
        self._initial += [0.0] * (size - len(variables) - len(self._initial))
        self._array_initial = [np.float64(each) for each in self._initial]
        self._on_floats = [_function(node, ON_FLOATS) for node in self._nodes]
        self._on_arrays = [_function(node, ON_ARRAYS) for node in self._nodes]

    @property
    def cost(self) -> int:
        """Roughly the number of operations in one run."""
        return sum(node.data.cost if node.operation == "solve" else 1 for node in self._nodes)

    def on_floats(self, values: Sequence[float]) -> list[float]:
        slots = [*values, *self._initial]
        for node, function, (target, sources) in zip(
            self._nodes, self._on_floats, self._steps, strict=True
        ):
            try:
                slots[target] = result = float(function(*[slots[each] for each in sources]))
            except UNDEFINED:
                raise UndefinedError(node) from None
            if not math.isfinite(result):
                raise UndefinedError(node)
        return [slots[each] for each in self._outputs]

    def on_arrays(self, values: Sequence[Any]) -> list[Any]:
        """Each value is an array or a NumPy scalar. What is undefined comes out as NaN or inf."""
        slots = [*values, *self._array_initial]
        with np.errstate(all="ignore"):
            for function, (target, sources) in zip(self._on_arrays, self._steps, strict=True):
                slots[target] = function(*[slots[each] for each in sources])
        return [slots[each] for each in self._outputs]


def _function(node: Node, table: dict[str, Callable[..., Any]]) -> Callable[..., Any]:
    function: Callable[..., Any] = (
        node.data.solve if node.operation == "solve" else table[node.operation]
    )
    return function
