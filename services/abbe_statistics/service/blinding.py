"""A comparison under blind codes. The names are replaced first, so none can reach the results."""

import hmac
import re
from collections.abc import Iterable
from typing import Any

from abbe.errors import InputError
from abbe.schema.statistics import ComparisonInput
from abbe.work import checking, stop_if_abandoned

_START_OF_A_WORD = re.compile(r"(?<![^\W_]).", re.DOTALL)
_LETTER = re.compile(r"[^\W\d_]")


def codes_of(request: ComparisonInput) -> dict[str, str]:
    """Each laboratory's code, in the order of the codes."""
    key = request.blind_key.encode()
    digests = {
        lab: hmac.digest(key, lab.encode(), "sha256")
        for lab in checking({row.lab for row in request.results})
    }
    labs = sorted(digests, key=digests.__getitem__)
    width = len(str(len(labs)))
    return {lab: f"Lab {number:0{width}}" for number, lab in enumerate(labs, 1)}


def under_codes(request: ComparisonInput, codes: dict[str, str]) -> ComparisonInput:
    """The request with a code in place of each name."""
    # The schedule may name laboratories, since the readers of a blind report know it.
    refuse_giveaways(request, list(codes), ("artefacts", "conclusions"), "blind codes are")
    coded: dict[str, Any] = {
        "results": [
            row.model_copy(update={"lab": codes[row.lab]}) for row in checking(request.results)
        ],
        "reference_lab": codes.get(request.reference_lab, ""),
        "pilot": [codes[lab] for lab in request.pilot],
        "correlations": [
            each.model_copy(update={"lab_a": codes[each.lab_a], "lab_b": codes[each.lab_b]})
            for each in request.correlations
        ],
    }
    return request.model_copy(update=coded)


def withheld_warnings(earlier: list[str]) -> list[str]:
    """What stands for the warnings about the table."""
    if not earlier:
        return []
    return [
        f"{len(earlier)} warning(s) about the table are withheld, since they may "
        "name laboratories. Evaluate it without blind codes to read them."
    ]


class Names:
    """Finds a name, in any case, that is no part of a longer word, though a number may follow it.

    They are looked up, since a pattern of them all would take a hundred times their memory.
    """

    def __init__(self, labs: Iterable[str]) -> None:
        self._folded: set[str] = set()
        lengths = set()
        for lab in checking(labs):
            self._folded.add(_folded(lab))
            lengths.add(len(lab))
        self._lengths = sorted(lengths, reverse=True)

    def first_in(self, text: str) -> str:
        """As the text writes it; empty if it has none."""
        for word in _START_OF_A_WORD.finditer(text):
            stop_if_abandoned()
            for length in self._lengths:
                end = word.start() + length
                if end > len(text) or _LETTER.match(text, end):
                    continue
                if _folded(text[word.start() : end]) in self._folded:
                    return text[word.start() : end]
        return ""


def _folded(text: str) -> str:
    """Turkish has an i with a dot and one without, in either case, and others write both as i."""
    return text.replace("İ", "i").replace("ı", "i").casefold()


def refuse_giveaways(
    request: ComparisonInput, labs: list[str], sections: Iterable[str], hiding: str
) -> None:
    """A name in another label, or in these sections of the pilot's text, would be printed.

    A name of a single letter is no giveaway. `hiding` says what is to hide the names.
    """
    names = Names(lab for lab in labs if sum(map(str.isalpha, lab)) > 1)
    fields = {request.title: "title"}
    for section in sections if request.text else ():
        fields.setdefault(getattr(request.text, section), f"text.{section}")
    for index, row in enumerate(checking(request.results)):
        for field in ("artefact", "measurand", "loop", "censored"):
            if (text := getattr(row, field)) not in fields:
                fields[text] = f"results[{index}].{field}"
    for text, field in fields.items():
        if found := names.first_in(text):
            raise InputError(field, f"it names {found}, which {hiding} to hide; reword it")
