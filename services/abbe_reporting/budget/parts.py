"""What the parts of a calibration have in common, said once with the parts that it holds for."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from itertools import groupby

from abbe.schema.uncertainty import Evaluation, Result
from abbe.work import claim_memory
from abbe_reporting.formats.mathematics.model import SetModel
from abbe_reporting.formats.mathematics.prose import joined, prose

RANGES_EXPLAINED = "A range in square brackets covers the values of the single parts."
_SHORTEST_RUN = 4
"""So many parts in a row are named by the first and the last."""
_MOST_VARIANTS = 6
"""More texts than this are drawn together, if they differ in their numbers alone."""
# A number by itself: not one inside a designation, a fraction or a date.
_NUMBER = re.compile(r"(?<![^\s(±])([-+−]?[0-9]+(?:\.[0-9]+)?)(?=$|[\s;:)°′″]|[.,](?![0-9]))")
_set_models = lru_cache(maxsize=16)(SetModel)
"""The gauges of a day have the same few models."""
_LONGEST_KEPT = 5000
"""In characters. A longer model would hold much memory in that cache."""
_SET_CHARACTER = 500
"""The bytes that a character of an equation takes at most, once it is parsed and set."""


class Parts:
    """The parts of an evaluation in their order. One without parts has a single nameless one."""

    def __init__(self, evaluation: Evaluation) -> None:
        described = evaluation.calibration.parts if evaluation.calibration else []
        self.subjects = {part.name: part.subject for part in described}
        self.superseded = [part.name for part in described if part.superseded]
        self.results: dict[str, list[Result]] = {}
        for result in evaluation.results:
            self.results.setdefault(result.part, []).append(result)
        self.have_one_result_each = len(evaluation.results) == len(self.results)

    def listed(self, names: Iterable[str]) -> str:
        """Such as `1.00 to 1.49, 1.60`, where `to` follows the order of the table."""
        wanted = set(names)
        runs = []
        for is_wanted, run in groupby(self.results, lambda name: name in wanted):
            members = list(run)
            if is_wanted and len(members) >= _SHORTEST_RUN:
                runs.append(joined([members[0], members[-1]], " to "))
            elif is_wanted:
                runs.append(joined(members, ", "))
        return joined(runs, ", ")

    def said_once(self, texts: Iterable[tuple[str, str]]) -> list[str]:
        """From pairs of a part and a text: each text, after its parts unless all have it."""
        parts_by_text: dict[str, list[str]] = {}
        for part, text in texts:
            if text:
                parts_by_text.setdefault(text, []).append(part)
        if len(parts_by_text) > _MOST_VARIANTS and len(self.results) > _MOST_VARIANTS:
            parts_by_text = _drawn_together(parts_by_text)
        return [
            text if set(names) == set(self.results) else joined([self.listed(names), text], ": ")
            for text, names in parts_by_text.items()
        ]


def set_model(evaluation: Evaluation) -> SetModel:
    """The equations of all parts, so that a name has one symbol throughout."""
    models = dict.fromkeys([evaluation.model, *(part.model for part in evaluation.parts)])
    lines = {line for model in models for line in model.splitlines()}
    claim_memory(_SET_CHARACTER * sum(map(len, lines)), "format")
    return _set_models(*models) if sum(map(len, models)) <= _LONGEST_KEPT else SetModel(*models)


def full_title(result: Result, model: SetModel | None = None) -> str:
    """What tells a result from all the others. With no description, that is its symbol."""
    title = result.title
    if model and not result.description:
        title = model.symbol(result.name)
    return prose("{} ({})", title, result.part) if result.part else title


def has_ranges(texts: Iterable[str]) -> bool:
    """Whether `said_once` has drawn any of them together."""
    return any(re.search(r"\[\S+\u00a0…\u00a0\S+\]", text) for text in texts)


def _drawn_together(parts_by_text: Mapping[str, list[str]]) -> dict[str, list[str]]:
    alike: dict[tuple[str, ...], list[str]] = {}
    for text in parts_by_text:
        alike.setdefault(tuple(_NUMBER.split(text)[::2]), []).append(text)
    together: dict[str, list[str]] = {}
    for texts in alike.values():
        if len(texts) < _SHORTEST_RUN:
            together |= {text: parts_by_text[text] for text in texts}
            continue
        pieces = zip(*map(_NUMBER.split, texts), strict=True)
        together["".join(map(_range, pieces))] = [p for text in texts for p in parts_by_text[text]]
    return together


def _range(variants: Sequence[str]) -> str:
    """Only numbers can differ here."""
    if len(set(variants)) == 1:
        return variants[0]
    ordered = sorted(variants, key=lambda number: Decimal(number.replace("−", "-")))
    return f"[{ordered[0]}\u00a0…\u00a0{ordered[-1]}]".replace("-", "−")
