"""A model as a graph of elementary operations, in which equal parts are shared."""

import contextlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from abbe import limits
from abbe.errors import LimitError
from abbe.tally import Tally
from abbe.work import checking
from abbe_uncertainty.model.operations import ON_FLOATS, UNDEFINED

_NODE_BYTES = 1200
"""A node with its key in the graph, and its step in each program while that is being built."""


class OperationsError(LimitError):
    """A graph has too many nodes."""


@dataclass(frozen=True, slots=True)
class Origin:
    """The equation, and the part of it, that a node comes from."""

    equation: str = ""
    part: str = ""


@dataclass(eq=False, slots=True, repr=False)
class Node:
    graph: "Graph"
    index: int
    """Greater than that of each argument."""
    operation: str
    arguments: tuple["Node", ...]
    data: Any
    """A constant's value, a variable's key, or the equation that a `solve` solves."""
    origin: Origin

    @property
    def constant(self) -> float | None:
        return self.data if self.operation == "constant" else None

    def then(self, function: str) -> "Node":
        return self.graph.apply(function, self)

    def __add__(self, other: "Node | float") -> "Node":
        return self.graph.apply("+", self, other)

    def __sub__(self, other: "Node | float") -> "Node":
        return self.graph.apply("-", self, other)

    def __rsub__(self, other: float) -> "Node":
        return self.graph.apply("-", other, self)

    def __mul__(self, other: "Node | float") -> "Node":
        return self.graph.apply("*", self, other)

    def __truediv__(self, other: "Node | float") -> "Node":
        return self.graph.apply("/", self, other)

    def __rtruediv__(self, other: float) -> "Node":
        return self.graph.apply("/", other, self)

    def __pow__(self, other: "Node | float") -> "Node":
        return self.graph.apply("^", self, other)

    def __neg__(self) -> "Node":
        return self.graph.apply("neg", self)


class Construction(Tally):
    """The memory of graphs while they grow. Afterwards a node lives only while it is used."""

    def __init__(self) -> None:
        super().__init__("model", "simplify it")
        self.graphs: list[Graph] = []

    def __exit__(self, *details: object) -> None:
        while self.graphs:
            self.graphs.pop().close()
        super().__exit__(*details)


class Graph:
    def __init__(self, construction: Construction) -> None:
        self.construction = construction
        construction.graphs.append(self)
        self._nodes: dict[tuple[object, ...], Node] = {}
        self.origin = Origin()
        """Where the nodes that are added next come from."""

    def close(self) -> None:
        """Let go of the nodes, each of which refers to its graph."""
        self._nodes.clear()

    def constant(self, value: float) -> Node:
        return self._node("constant", (), float(value))

    def variable(self, key: object) -> Node:
        return self._node("variable", (), key)

    def apply(self, operation: str, *operands: Node | float, data: object = None) -> Node:
        """The node of an operation. Constants are folded, and a factor or power of 1 dropped."""
        nodes = tuple(each if isinstance(each, Node) else self.constant(each) for each in operands)
        values = [node.constant for node in nodes]
        if None not in values and operation in ON_FLOATS:
            # An undefined constant stays a node, and is reported like any other when it is run.
            with contextlib.suppress(*UNDEFINED):
                value = ON_FLOATS[operation](*values)
                if math.isfinite(value):
                    return self.constant(value)
        if operation in ("*", "/", "^") and values[1] == 1:
            return nodes[0]
        if operation == "*" and values[0] == 1:
            return nodes[1]
        return self._node(operation, nodes, data)

    def copy(self, roots: Iterable[Node], replacements: Mapping[Node, Node]) -> list[Node]:
        """Rebuild nodes of any graph in this one, with some of their parts replaced."""
        roots, copies = list(roots), dict(replacements)
        for node in checking(ancestry(roots, stop_at=replacements)):
            if node.constant is not None:
                copies[node] = self.constant(node.constant)
            elif node not in copies:
                arguments = (copies[argument] for argument in node.arguments)
                copies[node] = self.apply(node.operation, *arguments, data=node.data)
        return [copies[root] for root in roots]

    def _node(self, operation: str, arguments: tuple[Node, ...], data: object) -> Node:
        key = (operation, arguments, data)
        if key not in self._nodes:
            if len(self._nodes) >= limits.MODEL_OPERATIONS:
                raise OperationsError(
                    "model",
                    f"with its derivatives it is past the limit of {limits.MODEL_OPERATIONS:,} "
                    "operations; simplify it or ask for fewer outputs",
                )
            self.construction.add(_NODE_BYTES)
            self._nodes[key] = Node(self, len(self._nodes), operation, arguments, data, self.origin)
        return self._nodes[key]


def ancestry(roots: Iterable[Node], stop_at: Iterable[Node] = ()) -> list[Node]:
    """The nodes that the roots are computed from, and the roots, in an order to compute them."""
    found, leaves = set(roots), set(stop_at)
    pending = list(found)
    while pending:
        node = pending.pop()
        if node not in leaves:
            fresh = [argument for argument in node.arguments if argument not in found]
            found.update(fresh)
            pending += fresh
    return sorted(found, key=lambda node: node.index)


def dependants(nodes: Iterable[Node], variables: Iterable[Node]) -> set[Node]:
    """The variables, and those of the ordered nodes that depend on one."""
    found = set(variables)
    for node in nodes:
        if not found.isdisjoint(node.arguments):
            found.add(node)
    return found
