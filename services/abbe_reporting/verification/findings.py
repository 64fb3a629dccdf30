"""What a verification finds, and how two lists of statements are compared."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import zip_longest
from sys import getsizeof
from typing import Any, NamedTuple

from abbe.errors import InputError, join_path
from abbe.metered_pdf import ORIGINAL
from abbe.schema.reporting import Difference
from abbe.tally import take
from abbe.work import checking, claim_memory
from abbe_reporting.formats.extent import Cost

MOST_FOUND = 100
"""A check may stop after so many differences, and no more are listed."""
_LONGEST_TEXT = 300
_MOST_ALIGNED = 3000
"""Aligning takes time with the square of the length, so longer lists are only paired off."""
_PARSED = Cost(value=130, byte=5)
_SCHEMA_OBJECT = 1500
"""The bytes for what an object of an attachment may become, however empty it is."""
_STATEMENT = 150
"""Beside its paths."""


class Statement(NamedTuple):
    """One thing that a file says."""

    place: str
    text: str
    result: str = ""
    """The name of the result that it is about."""
    figure: str = ""
    """Its name, if it is one of that result's figures."""
    term: str = ""
    """What it means, where its place does not say so: `part2/abbe_functionalCheck/conformity`."""


@dataclass
class Findings:
    """They grow as the checks go on."""

    differences: list[Difference] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def difference(figure: str, shown: str, due: str, place: str = "", result: str = "") -> Difference:
    """The certificate has `shown` where it should have `due`."""
    return Difference(
        result=result,
        figure=figure,
        certified=_shortened(shown),
        recomputed=_shortened(due),
        place=_shortened(place),
    )


def damaged(attachment: str) -> InputError:
    """The refusal of a certificate with an attachment that cannot be read."""
    return InputError("", f"the attachment {attachment} is damaged; send the original")


def parse_json(attachment: str, content: bytes) -> Any:
    """The data of the attachment of this name."""
    claim_memory(_PARSED.of_json(content) + _SCHEMA_OBJECT * content.count(b"{"), "", ORIGINAL)
    try:
        return json.loads(content)
    except (ValueError, RecursionError):
        raise damaged(attachment) from None


def listed(statements: Iterable[Statement]) -> list[Statement]:
    """Counted in the present tally. Each has its whole path, which a file writes only once."""
    kept = []
    for each in checking(statements):
        paths = getsizeof(each.place) + getsizeof(each.term) + getsizeof(each.result)
        take(_STATEMENT + paths)
        kept.append(each)
    return kept


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]} …"


def unequal_runs(shown: Sequence[Any], due: Sequence[Any]) -> list[tuple[slice, slice]]:
    """The stretches of each list that the other does not have, side by side."""
    start, end, shorter = 0, 0, min(len(shown), len(due))
    while start < shorter and shown[start] == due[start]:
        start += 1
    while end < shorter - start and shown[-1 - end] == due[-1 - end]:
        end += 1
    ours, theirs = shown[start : len(shown) - end], due[start : len(due) - end]
    if max(len(ours), len(theirs)) > _MOST_ALIGNED:
        return [(slice(start, start + len(ours)), slice(start, start + len(theirs)))]
    return [
        (slice(start + i, start + j), slice(start + k, start + m))
        for tag, i, j, k, m in SequenceMatcher(None, ours, theirs, autojunk=False).get_opcodes()
        if tag != "equal"
    ]


def compare_statements(
    shown: Sequence[Statement], due: Sequence[Statement], figure: str
) -> list[Difference]:
    """Each statement that was changed, added or removed. `figure` names the file."""
    nothing = Statement("", "")
    differences: list[Difference] = []
    for ours, theirs in unequal_runs(shown, due):
        pairs = zip_longest(shown[ours], due[theirs], fillvalue=nothing)
        unequal = [(one, other) for one, other in pairs if one != other]
        # An element that only holds others need not be named beside them.
        for one, other in [pair for pair in unequal if pair[0].text or pair[1].text] or unequal[:1]:
            if len(differences) == MOST_FOUND:
                return differences
            named = other if other.place else one
            place = named.term or named.place
            differences.append(
                difference(named.figure or figure, one.text, other.text, place, named.result)
            )
    return differences


def statements_in(data: Any, place: str = "") -> Iterator[Statement]:
    """Each value of JSON data, under its path."""
    if isinstance(data, dict):
        for key in sorted(data):
            yield from statements_in(data[key], join_path(place, key))
    elif isinstance(data, list | tuple):
        for index, item in enumerate(data):
            yield from statements_in(item, f"{place}[{index}]")
    else:
        yield Statement(place, str(data))
