"""From the arguments of `budget` and `simulate` to a request."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from abbe import limits
from abbe.errors import InputError, LimitError, within
from abbe.language import NAME, parse_model
from abbe.notation import parse_quantity
from abbe.schema.base import Schema, parse
from abbe.schema.uncertainty import BudgetRequest
from abbe_uncertainty.library.arguments import named_as, plain_data
from abbe_uncertainty.model.outputs import choose_outputs
from abbe_uncertainty.service.budget.inputs import Given, PlainInput

_TUPLE = ("value", "standard_uncertainty", "dof")
_LIKE_READINGS = 0.05
"""Figures of a tuple that differ by less than this fraction look like repeated readings."""
_NUMBERS = frozenset((float, int, np.float64))
_PLAIN = TypeAdapter(PlainInput, config=Schema.model_config)
_SHORT_MODEL = 2000
"""In characters. The result's name is remembered for such a model only."""


class Draft:
    """The model's part of a request, as data that is still to be checked by the schema."""

    def __init__(
        self, model: object, inputs: object, unit: object, outputs: object, correlations: object
    ) -> None:
        self.arguments: dict[str, str] = {}
        """For a path in the request, the argument as the caller wrote it; the inputs apart."""
        self.warnings: list[str] = []
        self._plain: dict[object, PlainInput] = {}
        self._others: dict[object, dict[str, Any]] = {}
        self._names = self._read_inputs(inputs)
        equations = _equations(model, self._names)
        self._data = {
            "model": equations,
            "inputs": list(self._others.values()),
            "outputs": self._outputs(equations, unit, outputs),
            "correlations": self._correlations(correlations),
        }

    def checked(self, options: dict[str, Any]) -> tuple[BudgetRequest, Given]:
        """The request, which lacks the plain inputs; and all inputs, in the caller's order."""
        try:
            request = parse(BudgetRequest, self._data | options)
        except InputError as error:
            raise self._refusal(error, self._others) from None
        others = iter(request.inputs)
        return request, [self._plain.get(name) or next(others) for name in self._names]

    def refusal(self, error: InputError) -> InputError:
        """A refusal of what `checked` gave, in the terms of the caller's arguments."""
        return self._refusal(error, self._names)

    def _refusal(self, error: InputError, names: Iterable[object]) -> InputError:
        arguments = dict(self.arguments)
        for index, name in enumerate(names):
            for field in ("", ".name"):
                arguments[f"inputs[{index}]{field}"] = f"inputs[{name!r}]"
        return named_as(error, arguments)

    def _read_inputs(self, inputs: object) -> list[object]:
        if not isinstance(inputs, Mapping) or not inputs:
            raise InputError("inputs", "give a dict of them by name, such as {'a': (10.0, 0.1)}")
        if len(inputs) > limits.INPUTS:
            raise LimitError(
                "inputs", f"{len(inputs):,} inputs are past the limit of {limits.INPUTS:,}"
            )
        for name, stated in inputs.items():
            if plain := _plain_input(name, stated):
                self._plain[name] = plain
            else:
                with within(f"inputs[{name!r}]"):
                    self._others[name] = _quantity(stated) | {"name": name}
            if type(stated) is tuple and _look_like_readings(
                stated if plain else plain_data(stated)
            ):
                self.warnings.append(
                    f"The figures of {name} were taken as a value and its standard uncertainty, "
                    "but look like readings. If they are, write {'readings': [...]}."
                )
        return list(inputs)

    def _outputs(self, equations: str, unit: object, outputs: object) -> list[dict[str, Any]]:
        if outputs is None:
            self.arguments |= {"outputs[0].unit": "unit", "outputs[0].name": "model"}
            only_result = _remembered_result if len(equations) <= _SHORT_MODEL else _only_result
            return [{"name": only_result(equations), "unit": unit}]
        if not (isinstance(unit, str) and unit == ""):
            raise InputError("unit", "with outputs, give each its own, as in outputs={'y': 'mm'}")
        if isinstance(outputs, Mapping):
            wanted = list(outputs.items())
        elif isinstance(outputs, list | tuple):
            wanted = [(name, "") for name in outputs]
        else:
            wanted = []
        if not wanted:
            raise InputError("outputs", "give a list of names, or a dict of names and their units")
        for index, (name, _) in enumerate(wanted):
            for field in ("name", "unit"):
                self.arguments[f"outputs[{index}].{field}"] = f"outputs[{name!r}]"
        return [{"name": name, "unit": own} for name, own in wanted]

    def _correlations(self, correlations: object) -> list[dict[str, Any]]:
        if correlations is None:
            return []
        mend = "give a dict of pairs of names and their coefficients, such as {('a', 'b'): 0.5}"
        if not isinstance(correlations, Mapping):
            raise InputError("correlations", mend)
        stated = []
        for index, (pair, r) in enumerate(correlations.items()):
            if not isinstance(pair, tuple) or len(pair) != 2:
                raise InputError("correlations", f"{pair!r} is no pair; {mend}")
            argument = f"correlations[{pair!r}]"
            for field in ("", ".a", ".b", ".r"):
                self.arguments[f"correlations[{index}]{field}"] = argument
            with within(argument):
                stated.append({"a": pair[0], "b": pair[1], "r": plain_data(r)})
        return stated


def groups_of(simultaneous: object, inputs: Mapping[str, Any]) -> object:
    """A flat list of names is the usual slip, for which the schema knows no mend."""
    if isinstance(simultaneous, list | tuple) and any(
        isinstance(each, str) for each in simultaneous
    ):
        raise InputError("simultaneous", "give a list of groups, such as [['V', 'I']]")
    if simultaneous is not None:
        with within("simultaneous"):
            groups = plain_data(simultaneous)
        if isinstance(groups, list):
            for group in groups:
                _check_aligned(group, inputs)
    return simultaneous


def _check_aligned(group: object, inputs: Mapping[str, Any]) -> None:
    """Readings are paired by position, so pandas columns must not pair them otherwise."""
    if not isinstance(group, list):
        return
    indices = {}
    for name, stated in inputs.items():
        if name in group and isinstance(stated, Mapping):
            index = getattr(stated.get("readings"), "index", None)
            if index is not None and hasattr(index, "equals"):
                indices[name] = index
    first = next(iter(indices), "")
    for name, index in indices.items():
        if not index.equals(indices[first]):
            raise InputError(
                f"inputs[{name!r}].readings",
                f"its index differs from that of {first!r}; align them, or give plain arrays",
            )


def _plain_input(name: object, stated: object) -> PlainInput | None:
    """A tuple of sound numbers. Anything else is for the schema, which says what is wrong."""
    if type(stated) is not tuple or not _NUMBERS.issuperset(map(type, stated)):
        return None
    try:
        return _PLAIN.validate_python((name, *stated))
    except ValidationError:
        return None


def _quantity(stated: object) -> dict[str, Any]:
    """The fields of one input, from any of the ways to write it."""
    if isinstance(stated, str):
        value, unit = parse_quantity(stated)
        if not unit:
            raise InputError("", "write the number without quotes")
        return {"value": value, "unit": unit}
    if isinstance(stated, tuple) and hasattr(stated, "_asdict"):
        # A named tuple says what its figures are, and that may not be their usual order.
        stated = stated._asdict()
    if isinstance(stated, tuple):
        if any(isinstance(each, str) for each in stated):
            raise InputError(
                "",
                "a tuple holds numbers only; with a unit, write "
                "{'value': 10, 'standard_uncertainty': 0.1, 'unit': 'mm'}",
            )
        if len(stated) not in (2, 3):
            raise InputError(
                "",
                "a tuple is (value, standard_uncertainty) or (value, standard_uncertainty, dof); "
                "for readings, write {'readings': [...]}",
            )
        if any(each is None for each in stated[:2]):
            raise InputError("", "give a value and its uncertainty, or an exact number alone")
        stated = dict(zip(_TUPLE, stated, strict=False))
    data = plain_data(stated)
    if isinstance(data, list):
        raise InputError(
            "",
            "a list or an array could mean two things; write {'readings': [...]} for readings, "
            "or the tuple (value, standard_uncertainty)",
        )
    if not isinstance(data, dict):
        return {"value": data}
    if "name" in data:
        raise InputError("name", "the input's key is its name; remove this")
    return data


def _look_like_readings(figures: Sequence[Any]) -> bool:
    if not _NUMBERS.issuperset(map(type, figures)):
        return False
    least = min(figures)
    return bool(0 < max(figures) - least < _LIKE_READINGS * least)


def _equations(model: object, names: Collection[object]) -> str:
    """The model's text. A bare expression defines y, or y_ if that name is taken."""
    if not isinstance(model, str) or not model.strip():
        raise InputError("model", "give equations as text, such as 'y = a + b'")
    if len(model) > limits.MODEL_LENGTH:
        raise LimitError("model", f"it is past the limit of {limits.MODEL_LENGTH:,} characters")
    if any("=" in line.partition("#")[0] for line in model.splitlines()):
        return model
    taken = [*names, *NAME.findall(model)]
    result = "y"
    while result in taken:
        result += "_"
    return f"{result} = {model}"


def _only_result(equations: str) -> str:
    parsed = parse_model(equations)
    names = list(dict.fromkeys(each.name for each in choose_outputs(parsed, ())))
    if len(names) > 1:
        raise InputError(
            "outputs", f"the model has several results; write outputs={names} for a dict of them"
        )
    # Equations that only define each other have no result, and are refused when compiled.
    return names[0] if names else parsed[0].name


_remembered_result = lru_cache(maxsize=256)(_only_result)
