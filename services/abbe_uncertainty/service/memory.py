"""The memory of an evaluation: what it needs while it runs, and what its reply takes.

A reply is held as objects, as their dump, as a message and as the message's bytes.
"""

from collections.abc import Iterable, Sequence
from math import comb

from pydantic import BaseModel

from abbe.schema.common import Fault
from abbe.tally import Tally
from abbe.work import claim_memory
from abbe_uncertainty.gum.inputs import Inputs
from abbe_uncertainty.model.compilation import Model
from abbe_uncertainty.service.budget.lines import Heading

_SOURCE = 700
"""An input or a source, as numbers in the lists of `Inputs`."""
_TERM = 100
"""An output's numbers for one input or source: each a float in up to three lists."""
_PAIR = 130
"""The correlation of two outputs or inputs, as numbers."""
_MATRICES = 7
"""Of the sources by the sources: their correlations, and the search for the square root."""
_READING = 24
"""A simultaneous reading, its square and its copy, in arrays."""

# In a reply, without their texts.
_EVALUATION = 3000
_RESULT = 5000
"""With its decision and its history."""
_LINE = 2100
_CORRELATION = 900
_FAULT = 1200
_VALUE = 130
"""A number, a short text, a list or an object of the request that the reply repeats."""
_TEXT = 5
"""A byte of text: in the message, in a buffer that grows by doubling, and in the bytes."""
_FEWER = "evaluate fewer outputs, parts or calibrations at a time"


class Workspace(Tally):
    """The memory of one or more evaluations. That of replies which are sent outlasts it."""

    def __init__(self, sends_replies: bool = True) -> None:
        super().__init__("outputs", _FEWER)
        self._sends_replies = sends_replies
        self._models: set[Model] = set()

    def add_model(self, model: Model) -> None:
        """Each counts once, however many evaluations share it."""
        if model not in self._models:
            self._models.add(model)
            self.add(model.size)

    def add_reply(self, size: int) -> None:
        """Call it before a part of a reply is built."""
        if self._sends_replies:
            claim_memory(size, "outputs", _FEWER)
        else:
            self.add(size)


def to_correlate(sources: int, readings: int, grouped: int) -> int:
    """While the inputs' correlations are worked out. `grouped` inputs were read simultaneously."""
    return _MATRICES * 8 * sources**2 + _READING * readings + _PAIR * comb(grouped, 2)


def to_propagate(model: Model, inputs: Inputs) -> int:
    """The inputs and their propagation, for as long as they are kept."""
    count, outputs = len(inputs.names) + len(inputs.sources), len(model.outputs)
    pairs = comb(outputs, 2) + len(inputs.observed_correlations)
    matrices = 2 * 8 * len(inputs.sources) ** 2 if inputs.has_correlations else 0
    return (_SOURCE + _TERM * outputs) * count + _PAIR * pairs + matrices


def of_results(
    model: Model, inputs: Inputs, headings: Sequence[Heading], stated_correlations: int
) -> int:
    """A reply's results, with their lines and correlations."""
    of_inputs = []
    for heading, unit, parts in zip(headings, inputs.units, inputs.parts, strict=True):
        line = _LINE + _TEXT * 3 * len(unit.symbol)
        size = line + of_texts((heading.name, heading.description))
        if heading.has_components:
            size += line * len(parts) + of_texts(inputs.sources[part].name for part in parts)
        of_inputs.append(size)
    lines = sum(of_inputs[index] for output in model.outputs for index in output.inputs)
    pairs = comb(len(model.outputs), 2) + len(inputs.observed_correlations) + stated_correlations
    longest = max([*inputs.names, *(output.name for output in model.outputs)], key=len)
    correlations = (_CORRELATION + 2 * of_texts([longest])) * pairs
    return _EVALUATION + _RESULT * len(model.outputs) + lines + correlations


def of_texts(texts: Iterable[str]) -> int:
    """Texts in a reply."""
    return _TEXT * len("".join(texts).encode())


def of_warnings(warnings: Sequence[str]) -> int:
    """Unlike other texts, these are new, and stand a second time in a decision or a part."""
    return 2 * of_texts(warnings) + _VALUE * len(warnings)


def of_echo(message: BaseModel) -> int:
    """A part of the request that the reply repeats."""
    written = message.__pydantic_serializer__.to_json(message, exclude_none=True)
    return _VALUE * sum(map(written.count, (b",", b"[", b"{"))) + _TEXT * len(written)


def of_faults(faults: Sequence[Fault]) -> int:
    """Why an item of a batch was refused."""
    return _FAULT * len(faults) + of_texts(each.field + each.message for each in faults)
