"""From the inputs of a request to numbers in SI units, with the checks on their names."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from abbe import limits
from abbe.errors import InputError, LimitError, did_you_mean, within
from abbe.language import NAME
from abbe.schema.base import Dof, Name, NonNegative, Number
from abbe.schema.quantity import Input
from abbe.schema.uncertainty import BudgetRequest, Correlation
from abbe.source import Source
from abbe.stated import sources_of
from abbe.units import parse_unit
from abbe.work import borrowed_memory, checking
from abbe_uncertainty.gum.inputs import Correlated, InputQuantity, Inputs, Series
from abbe_uncertainty.service import memory
from abbe_uncertainty.service.budget.lines import Heading
from abbe_uncertainty.service.plugin_faults import ModelError

_NO_UNIT = parse_unit("")


class PlainInput(NamedTuple):
    """A normal input with no unit. It is an Input of these fields, none of which can clash."""

    name: Name
    value: Number
    standard_uncertainty: NonNegative
    dof: Dof | None = None


Given = Sequence[Input | PlainInput]


def inputs_of(
    request: BudgetRequest, labels: Sequence[str] = (), given: Given | None = None
) -> Inputs:
    """`labels` name the sources in messages, where the inputs' names are not the caller's.

    What is `given` takes the place of the request's inputs.
    """
    if given is None:
        given = request.inputs
    quantities = []
    indices: dict[str, int] = {}
    components = 0
    for index, each in enumerate(given):
        try:
            quantity = _quantity(each, indices)
        except InputError:  # The path is worded only if it is needed.
            with within(f"inputs[{index}]"):
                raise
        quantities.append(quantity)
        indices[quantity.name] = index
        components += len(quantity.sources)
        if components > limits.COMPONENTS:
            raise LimitError("inputs", f"they are past the limit of {limits.COMPONENTS} components")
    if not (request.simultaneous or request.correlations):
        return Inputs(quantities, labels=labels)

    links = _Links(given, indices)
    groups, correlations = [], []
    for index, group in enumerate(request.simultaneous):
        with within(f"simultaneous[{index}]"):
            groups.append(links.group(group.names))
    for index, stated in checking(enumerate(request.correlations)):
        with within(f"correlations[{index}]"):
            correlations.append(links.correlation(stated))
    readings = [len(series.readings) for group in groups for series in group]
    with borrowed_memory(memory.to_correlate(components, sum(readings), len(readings)), "inputs"):
        return Inputs(quantities, correlations, groups, labels)


def heading_of(given: Input | PlainInput) -> Heading:
    """What the lines of a budget say of an input."""
    if isinstance(given, PlainInput):
        return Heading(given.name, "", given.value, False)
    return Heading(given.name, given.description, given.estimate, bool(given.components))


def named(correlations: Sequence[Correlated], names: Sequence[str]) -> list[Correlation]:
    """Correlations as a reply states them."""
    return [Correlation(a=names[a], b=names[b], r=r) for a, b, r in checking(correlations)]


def _quantity(given: Input | PlainInput, earlier: Mapping[str, int]) -> InputQuantity:
    name = given.name
    if not NAME.fullmatch(name):
        raise ModelError("name", f"{name!r} cannot stand in an equation; use letters, digits and _")
    if name in earlier:
        raise InputError("name", f"{name!r} is given twice; remove or rename one")
    if isinstance(given, PlainInput):
        source = Source(name, given.standard_uncertainty, "normal", 1.0, given.dof or math.inf, 0.0)
        return InputQuantity(name, _NO_UNIT, _NO_UNIT.to_si(given.value), [source])
    with within("unit"):
        unit = parse_unit(given.unit)
    estimate = unit.to_si(given.estimate)
    if unit.offset and estimate < 0:
        raise InputError("value", f"{name!r} is below absolute zero; correct it")
    return InputQuantity(name, unit, estimate, sources_of(given, unit))


class _Links:
    """Checks each group and each correlation against the inputs, and against those before it."""

    def __init__(self, inputs: Given, indices: Mapping[str, int]) -> None:
        self._inputs = inputs
        self._indices = indices
        self._grouped: set[str] = set()
        self._pairs: set[frozenset[str]] = set()

    def group(self, names: list[str]) -> list[Series]:
        indices = [self._index_of(name, "") for name in names]
        if len(names) < 2 or len(set(names) - self._grouped) < len(names):
            raise InputError("", "a group needs two or more inputs, each in one group only, once")
        members: list[Input] = []
        for index in indices:
            each = self._inputs[index]
            if (
                isinstance(each, PlainInput)
                or each.stated_as != "readings"
                or (members and len(each.readings) != len(members[0].readings))
            ):
                raise InputError(
                    "", f"{each.name!r} needs as many readings as the others, and no pooled figure"
                )
            members.append(each)
        if len({(each.uncertainty_of or "mean", each.shape) for each in members}) > 1:
            raise InputError("", "give all of these the same uncertainty_of and distribution")
        self._grouped.update(names)
        return [Series(index, each.readings) for index, each in zip(indices, members, strict=True)]

    def correlation(self, stated: Correlation) -> Correlated:
        first, second = self._index_of(stated.a, "a"), self._index_of(stated.b, "b")
        pair = frozenset((stated.a, stated.b))
        if first == second or pair in self._pairs:
            raise ModelError("", "a correlation needs two different inputs, and is given once")
        self._pairs.add(pair)
        for name in (stated.a, stated.b):
            if name in self._grouped:
                raise InputError(
                    "", f"the correlations of {name!r} follow from `simultaneous`; remove this one"
                )
        return Correlated(first, second, stated.r)

    def _index_of(self, name: str, field: str) -> int:
        if name not in self._indices:
            raise ModelError(field, f"{name!r} is not an input{did_you_mean(name, self._indices)}")
        given = self._inputs[self._indices[name]]
        if isinstance(given, Input) and given.is_exact:
            raise InputError(field, f"{name!r} is exact, so it has no correlation; remove this")
        return self._indices[name]
