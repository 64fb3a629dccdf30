"""Blocks, sections and sheets: one for each measurand or laboratory, or pages of one table."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from abbe.errors import InputError
from abbe.work import checking
from abbe_gateway.files.grid import Line
from abbe_gateway.tables.blocks import Block
from abbe_gateway.tables.cells.headings import heading
from abbe_gateway.tables.comparison.labels import sounds_measured
from abbe_gateway.tables.comparison.layout import Layout
from abbe_gateway.tables.comparison.rows import Found
from abbe_gateway.tables.notes import text_of
from abbe_gateway.tables.upload import Upload

_NAMELESS_SHEET = re.compile(
    r"(?:sheet|tabelle|feuil(?:le)?|hoja|blatt|table|foglio|data) ?\d*", re.IGNORECASE
)
_OF_A_VERSION = re.compile(
    r"\b(?:draft|final|old|new|copy|backup|rev|v\d|version|original|corrected|kopie|alt|neu)\b|\(\d\)$",
    re.IGNORECASE,
)
_CONTINUED = re.compile(
    r"\bcont(?:inued|d|\.)|\bpage \d|fortsetzung|\bseite \d|\bsuite\b|continuaci", re.IGNORECASE
)
_FIELD = re.compile(r"([^:\d]{2,30}): *(.+)")
_OF_NAMES = ("lab", "measurand", "artefact", "name", "quantity", "item")
_LOOP = re.compile(r"(?:loop|petal|schleife|boucle) \w+", re.IGNORECASE)


@dataclass
class Part:
    """Results that stand together, under a title."""

    block: Block
    layout: Layout
    found: list[Found]
    titles: list[str]
    """What may name it, the likeliest first."""
    line: Line
    """Where it starts."""


def parts_of(block: Block, layout: Layout, found: list[Found], sheet: str) -> list[Part]:
    """One part, or one under each title that stands between the rows."""
    titles = _titles_of(block, layout, sheet)
    start = block.header[0] if block.header else found[0].line
    sections = [(line, list(rows)) for line, rows in groupby(found, lambda each: each.section)]
    if not _are_parts(sections, layout):
        if first_title := sections[0][0]:
            titles.append(_name_in(text_of(first_title)))
        return [Part(block, layout, found, titles, start)]
    parts: list[Part] = []
    labs = {each.result["lab"] for each in found}
    for line, results in checking(sections):
        if line is None:
            parts.append(Part(block, layout, results, titles, start))
        elif parts and text_of(line) in labs:  # It is a laboratory with no result here.
            parts[-1].found += results
        else:
            parts.append(Part(block, layout, results, [_name_in(text_of(line)), *titles], line))
    return parts


def _titles_of(block: Block, layout: Layout, sheet: str) -> list[str]:
    """The sheet's name, a heading that spans the columns, and the rows above, nearest first."""
    titles = []
    if not _NAMELESS_SHEET.fullmatch(sheet):
        titles.append(sheet)
    if len(layout.views) == 1:
        titles.append(layout.views[0].columns["value"].group)
    titles += [_name_in(text_of(line)) for line in reversed(block.titles)]
    return [title for title in titles if title]


def _are_parts(sections: Sequence[tuple[Line | None, list[Found]]], layout: Layout) -> bool:
    """Whether the texts between the rows are titles, and no mere remarks."""
    if len(sections) < 2:
        return False
    if not layout.has("lab") or _repeat_a_result([results for _, results in sections]):
        return True
    texts = [text_of(line) for line, _ in sections[1:] if line]
    return any(sounds_measured(text) or _LOOP.fullmatch(text) for text in texts)


def _repeat_a_result(tables: Sequence[list[Found]]) -> bool:
    """Whether two of these have one laboratory for one measurand."""
    keys = [
        {(each.measurand, each.result["lab"]) for each in checking(table)}
        for table in checking(tables)
    ]
    return sum(map(len, keys)) > len(set().union(*keys))


def _name_in(title: str) -> str:
    """The PTB of "Laboratory: PTB"."""
    field = _FIELD.fullmatch(title)
    if field and heading(field[1]).says_only(*_OF_NAMES):
        return field[2]
    return title


def name_parts(parts: Sequence[Part], upload: Upload) -> set[int]:
    """Give the results the labels that their parts stand for. Gives the rows used as titles."""
    lacking = [part for part in parts if not part.layout.has("lab")]
    if lacking and len(parts) == 1:
        first = parts[0].layout.columns[0]
        parts[0].line.refuse(
            "", f"no column names the laboratory; head one lab, or {first.option('lab')}"
        )
    if lacking and len(lacking) < len(parts):
        _refuse(lacking[0], parts, "it names no laboratory, though another table does")
    if len(parts) == 1:
        return set()
    if lacking:
        role = "lab"
    elif not (role := _role_of_titles(parts)):
        upload.assume("The tables were taken as parts of one, since no result is in two of them.")
        return set()
    names = _distinct_titles(parts)
    say_laboratory = all(heading(name).says("lab") for name in checking(names))
    if role == "lab" and any(map(sounds_measured, names)) and not say_laboratory:
        _refuse(parts[0], parts, "no column names the laboratory, and its title does not seem to")
    _refuse_copies(parts)
    for part, name in zip(checking(parts), names, strict=True):
        for each in part.found:
            each.result[role] = name
        if role == "measurand" and (unit := heading(name).unit):
            for each in part.found:
                each.result.setdefault("unit", unit)
    upload.assume(f"Each table's title or sheet was taken as its {role}.")
    return {part.line.number for part in parts}


def _role_of_titles(parts: Sequence[Part]) -> str:
    """Which label the titles give; none if the parts are simply one table."""
    measurands = Counter(key for part in parts for key in {each.measurand for each in part.found})
    free = [
        role for role in ("measurand", "artefact") if not any(p.layout.has(role) for p in parts)
    ]
    titles = [part.titles[0] for part in parts[1:] if part.titles]
    if titles and all(map(_LOOP.fullmatch, titles)):
        return "loop"
    if max(measurands.values()) == 1:
        return ""
    if not _repeat_a_result([part.found for part in parts]):
        is_by_lab = all(len({each.result["lab"] for each in part.found}) == 1 for part in parts)
        is_one = all(_CONTINUED.search(title) or title in parts[0].titles for title in titles)
        if (is_by_lab and not any(map(sounds_measured, titles))) or is_one:
            return ""
        if not any(map(sounds_measured, titles)):
            _refuse(
                parts[1], parts, "it may go on with the table above, or be of another measurand"
            )
    if not free:
        _refuse(parts[1], parts, "it repeats results of the table above")
    return free[0]


def _distinct_titles(parts: Sequence[Part]) -> list[str]:
    for depth in checking(range(max(len(part.titles) for part in parts))):
        names = [part.titles[depth] if depth < len(part.titles) else "" for part in parts]
        if all(names) and len(set(names)) == len(names):
            return names
    names = [", ".join(reversed(part.titles[:2])) for part in parts]
    if not all(names) or len(set(names)) < len(names):
        counts = Counter(names)
        unnamed = next(
            p for p, name in zip(parts, names, strict=True) if not name or counts[name] > 1
        )
        _refuse(unnamed, parts, "it has no title of its own that says what it is of")
    return names


def _refuse_copies(parts: Sequence[Part]) -> None:
    """Sheets may be versions of one table."""
    sheets = {part.block.grid.name for part in parts}
    seen = Counter(
        (each.measurand, each.result["lab"], each.result.get("value", id(each)))
        for part in checking(parts)
        for each in part.found
    )
    copies = sum(count > 1 for count in seen.values())
    has_labs = parts[0].layout.has("lab")
    if len(sheets) > 1 and (
        any(map(_OF_A_VERSION.search, sheets)) or (has_labs and 2 * copies > len(seen))
    ):
        _refuse(parts[1], parts, "")


def _refuse(part: Part, parts: Sequence[Part], fault: str) -> None:
    sheets = list(dict.fromkeys(each.block.grid.name for each in parts))
    if len(sheets) > 1:
        names = ", ".join(map(repr, sheets[:20]))
        raise InputError(
            "sheet",
            f"the sheets {names} each hold a table; name the one to read, or name each sheet for "
            "its measurand or its laboratory",
        )
    part.line.refuse(
        "",
        f"one of two tables starts here, and {fault}; add a column measurand or lab, or a title "
        "above each table",
    )
