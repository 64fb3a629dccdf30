"""The runs of typst for one document: where each takes place, with which fonts and what memory."""

import datetime
import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from abbe.errors import InputError
from abbe.memory import MIB
from abbe.work import borrowed_memory, stop_if_abandoned
from abbe_reporting.formats.layout import Layout
from abbe_reporting.formats.mathematics.prose import Prose
from abbe_reporting.formats.scripts import with_directions
from abbe_reporting.formats.typesetting import compiler
from abbe_reporting.formats.typesetting.child import run_in_child
from abbe_reporting.formats.typesetting.compiler import Job, NoGlyphError
from abbe_reporting.formats.typesetting.fonts import Fallback, fallbacks

Attachments = Mapping[str, tuple[str, str, bytes]]
"""The media type, the relationship and the content of each file by name."""

MOST_IN_THIS_PROCESS = 56 * MIB
"""A larger run could not be stopped within half a second, and would leave its memory behind."""
_AGED_A_RUN = 12 * MIB
"""A run ages typst's cache by one for each of these, so that it holds about ten of them at most."""
_EMPTY_DOCUMENT = 4 * MIB
_CHILD = 48 * MIB
"""Python, and typst with its own fonts."""
_COPIES_OF_A_FILE = 16
"""An attachment passes through JSON in both processes, and a logo is unpacked."""
_MEND = "ask for another format, or split the request"
# PDF/A needs a date. A report has none, and the time of printing would make each file differ.
_NO_DATE = "2000-01-01"


class Press:
    """Without `further_fonts`, it has only those that come with typst."""

    def __init__(
        self, layout: Layout, font_folder: Path | None, logo: Path | None, *, further_fonts: bool
    ) -> None:
        self._layout, self._font_folder, self._logo = layout, font_folder, logo
        # The fonts that come with typst are the same everywhere, so others are only a fallback.
        self._fallback = Fallback({})
        self._untried = self._fallbacks() if further_fonts else iter(())

    def run(
        self, changes: dict[str, Any], size: int, attachments: Attachments | None = None
    ) -> bytes:
        """The layout with these changes, whose blocks take `size`. The template lists its keys."""
        files = attachments or {}
        length = sum(len(content) for _, _, content in files.values())
        length += self._logo.stat().st_size if self._logo else 0
        size += _EMPTY_DOCUMENT + _COPIES_OF_A_FILE * length
        while True:
            stop_if_abandoned()
            try:
                return self._run(changes, size, files)
            except NoGlyphError as error:
                if not (fallback := next(self._untried, None)):
                    raise _no_font(error.args[0]) from None
                self._fallback = fallback

    def _run(self, changes: dict[str, Any], size: int, attachments: Attachments) -> bytes:
        is_short = size <= MOST_IN_THIS_PROCESS and changes["part"] == "whole"
        if not (is_short and self._fallback.may_stay()):
            with borrowed_memory(size + _CHILD + self._fallback.size, "format", _MEND):
                return run_in_child(self._job(changes, attachments))
        with borrowed_memory(size, "format", _MEND):
            try:
                return compiler.run(self._job(changes, attachments))
            finally:
                compiler.age_cache(math.ceil(size / _AGED_A_RUN) - 1)

    def _job(self, changes: dict[str, Any], attachments: Attachments) -> Job:
        layout, logo, families = self._layout, self._logo, list(self._fallback.families)
        attached = [
            {"name": name, "type": kind, "relationship": relationship, "content": content.decode()}
            for name, (kind, relationship, content) in attachments.items()
        ]
        inputs = {
            "document": _as_data(vars(layout) | changes),
            "files": {"logo": logo.name if logo else "", "attachments": attached},
            "fonts": families,
        }
        day = datetime.datetime.fromisoformat(layout.date or _NO_DATE)
        return Job(
            {name: json.dumps(data, ensure_ascii=False) for name, data in inputs.items()},
            root=logo.parent if logo else compiler.TEMPLATES,
            day=day.replace(tzinfo=datetime.UTC),
            system_fonts=bool(families),
            font_folder=self._font_folder if families else None,
        )

    def _fallbacks(self) -> Iterator[Fallback]:
        """All the document's characters decide, so that every section has the same fonts."""
        characters = set(json.dumps(vars(self._layout) | {"blocks": []}, ensure_ascii=False))
        for block in self._layout.blocks:
            stop_if_abandoned()
            characters.update(json.dumps(block, ensure_ascii=False))
        yield from fallbacks(self._font_folder, "".join(characters))


def _no_font(text: str) -> InputError:
    codes = " ".join(f"U+{ord(character):04X}" for character in text[:5])
    return InputError(
        "",
        f"no font has the character {text[:5]!r} ({codes}); replace it, or put a font that has it "
        "into the reporting service's ABBE_FONT_FOLDER",
    )


def _as_data(value: Any) -> Any:
    """Prose becomes a list of texts and formulas. A formula is a list already."""
    if isinstance(value, Prose):
        return [_as_data(run) if isinstance(run, str) else run for run in value.runs]
    if isinstance(value, str):
        return with_directions(value)
    if isinstance(value, dict):
        return {key: each if key == "svg" else _as_data(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(_as_data, value))
    return value
