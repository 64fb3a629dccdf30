"""The heading of a field, and the field of a heading.

A heading is the path of its field in words, such as `Diameter [up] reading / mm`. It may leave out
the start of the path, as `Serial number` does, wherever that leaves no doubt.
"""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from abbe.errors import did_you_mean
from abbe.units import printed
from abbe_gateway.tables.cells.headings import heading
from abbe_gateway.tables.cells.numbers import looks_numeric
from abbe_gateway.tables.cells.remembering import remembering_short_texts
from abbe_gateway.tables.cells.units import is_unit
from abbe_gateway.tables.cells.vocabulary import folded
from abbe_gateway.worksheets.fields import EACH, Field, Item, Kind, Path

_LONGEST = 200
_WORD = re.compile(r"[^\W_]+")
_BRACKETS = re.compile(r"(?<=\w)\[(\d{1,4})\]|\[([^\[\]]*)\]")
_ITEM_MARK = "§"
_TOKEN = re.compile(rf"{_ITEM_MARK}|[^\W_]+")
_ONLY_WORDS = re.compile(rf"[\w\s.,:{_ITEM_MARK}-]*")
"""Any other sign may be a unit, which must not be passed over."""
_SHORT_FORMS = {"no": "number", "nr": "number"}
_SHORT_HEADINGS = {
    "certificate": "Certificate number",
    "serial": "Serial number",
    "s/n": "Serial number",
}
_DEEPEST_START = 3
_TOO_VAGUE = ("number", "name", "value")
"""Alone, these name no field inside another: a running number is no certificate's number."""
_LEFT_OUT_OF_HEADINGS = ("measurement", "certificate", "item", "quantity", "decision")
_USUAL: dict[Path, str] = {
    ("measurement", "thermal", "temperature"): "Temperature",
    ("certificate", "customer", "name"): "Customer",
    ("certificate", "item", "condition"): "Item condition",
    ("certificate", "item", "description"): "Item description",
    ("decision", "rule"): "Decision rule",
}
_folded = remembering_short_texts(folded)


class Named(NamedTuple):
    """What a heading says."""

    path: Path
    unit: str = ""
    coverage_factor: float | None = None


class Headings:
    """The headings of all fields under one root."""

    def __init__(self, root: Field) -> None:
        self.root = root

    def read(self, text: str) -> Named:
        """ValueError says why the heading names no field."""
        if named := self._find(text):
            return named
        hint = did_you_mean(heading(text).name, self._known)
        raise ValueError(f"there is no such field{hint}")

    def knows(self, text: str) -> bool:
        """Whether the text is the heading of a field."""
        try:
            return not looks_numeric(text) and self._find(text) is not None
        except ValueError:
            return False

    def _find(self, text: str) -> Named | None:
        if "certificate" in self.root.parts:
            text = _SHORT_HEADINGS.get(text.casefold(), text)
        plain, items = _with_items_marked(text[:_LONGEST])
        stated = heading(plain)
        if stated.has_probability:
            raise ValueError("a probability leaves the coverage factor open, unlike (k=2)")
        name, slash, unit = plain.partition(" / ")
        # A field may be called length_mm, so the whole heading is tried first.
        readings = [(plain, "", None), (stated.name, stated.unit, stated.coverage_factor)]
        if slash:
            unit = re.sub(r"^\((.*)\)$", r"\1", unit.strip())
            readings.append((name, unit, None))
        for words, unit, coverage_factor in readings:
            if path := self._path_of(words, items):
                return Named(path, unit, coverage_factor)
        return None

    def write(self, path: Path, unit: str = "") -> str | None:
        """The plainest heading that is read as this field, or None if none can spell it."""
        if not path:
            return None
        shown = shown_unit(unit)
        ending = f" / ({shown})" if "/" in shown else f" / {shown}"
        for name in self._names(path):
            text = name + ending if unit else name
            if self.knows(text) and self._find(text) == Named(path, shown):
                return text
        return None

    def _names(self, path: Path) -> Iterator[str]:
        for usual, name in _USUAL.items():
            if path[: len(usual)] == usual:
                yield _in_words((name, *path[len(usual) :]))
        last = path[-1]
        if isinstance(last, Item) and last.position and path[-2] == "readings":
            yield from (f"{name} {last.position}" for name in self._names(path[:-2]))
        start = 0
        while start < len(path) - 1 and path[start] in _LEFT_OUT_OF_HEADINGS:
            start += 1
        for first in range(start, -1, -1):
            words = _in_words(path[first:])
            yield words[:1].upper() + words[1:]
            yield words
        yield f"Request {_in_words(path)}"

    @cached_property
    def _starts(self) -> list[list[tuple[Path, Field]]]:
        """The objects at which a heading may start, with the nearest first."""
        levels: list[list[tuple[Path, Field]]] = [[((), self.root)]]
        for _ in range(_DEEPEST_START):
            levels.append(
                [
                    ((*path, name), part)
                    for path, field in levels[-1]
                    for name, part in field.parts.items()
                    if part.kind is Kind.OBJECT or (*path, name) == ("quantity",)
                ]
            )
        if "measurement" not in self.root.parts:
            return levels
        return [[(("measurement",), self.root.parts["measurement"])], *levels]

    @cached_property
    def _known(self) -> list[str]:
        names = [name for level in self._starts for _, field in level for name in field.parts]
        usual = [_in_words((name,)).capitalize() for name in names]
        return [*usual, "Certificate number"] if "certificate" in names else usual

    def _path_of(self, text: str, items: list[Item]) -> Path:
        if text.count(_ITEM_MARK) != len(items) or not _ONLY_WORDS.fullmatch(text):
            return ()
        waiting = iter(items)
        tokens = [next(waiting) if each == _ITEM_MARK else each for each in _TOKEN.findall(text)]
        if len(tokens) > 1:
            tokens[-1] = _SHORT_FORMS.get(tokens[-1].casefold(), tokens[-1])
        levels = self._starts
        if tokens[:1] == ["Request"] and "measurement" in self.root.parts:
            tokens, levels = tokens[1:], levels[1:2]
        if len(tokens) == 1 and tokens[0].casefold() in _TOO_VAGUE:
            levels = [[each for each in level if _is_main(each[0])] for level in levels]
        for level in levels if tokens else ():
            paths = [start + rest for start, field in level for rest in _matches(field, tokens)]
            paths = [each for each in paths if each[0] == "measurement"] or paths
            paths = [each for each in paths if _is_spelt(each, tokens)] or paths
            if len(paths) > 1:
                either = " or ".join(repr(_in_words(each)) for each in paths[:3])
                raise ValueError(f"it may mean {either}")
            if paths:
                return self._completed(paths[0])
        return ()

    def _completed(self, path: Path) -> Path:
        """`Customer` is the customer's name."""
        field = self.root.at(path)
        if field.kind is Kind.OBJECT and "name" in field.parts and path[0] == "certificate":
            return (*path, "name")
        return path


def shown_unit(unit: str) -> str:
    """As it is set in print, except that ′ and ″ could be feet and inches."""
    return unit if "arc" in unit else printed(unit)


def _is_main(start: Path) -> bool:
    return start in ((), ("measurement",), ("quantity",))


def _with_items_marked(text: str) -> tuple[str, list[Item]]:
    """The name of an item may be anything, so it is taken out before the heading is parsed."""
    items = []

    def marked(found: re.Match[str]) -> str:
        if found[1]:
            items.append(Item.at(int(found[1]) + 1))
        elif is_unit(found[2].strip()) and not text[found.end() :].strip():
            return found[0]
        else:
            items.append(Item.named(found[2].strip()) if found[2].strip() else EACH)
        return f" {_ITEM_MARK} "

    return _BRACKETS.sub(marked, text), items


def _matches(field: Field, tokens: list[str]) -> Iterator[Path]:
    """Each path below the field that these words spell."""
    if not tokens:
        yield ()
        return
    if field.kind is Kind.LIST:
        yield from _matches_in_list(field, tokens)
        return
    first = tokens[0]
    if field.kind is Kind.QUANTITY and "readings" in field.parts and _is_position(first):
        # Reading 2 is the second of the repeated readings.
        yield from (("readings", *rest) for rest in _matches(field.parts["readings"], tokens))
    if isinstance(first, Item) and first.name and "results" in field.parts:
        # Previous [length] is the result of that name.
        yield from (("results", *rest) for rest in _matches(field.parts["results"], tokens))
    yield from _matches_in_object(field, tokens)


def _matches_in_object(field: Field, tokens: list[str]) -> list[Path]:
    """A list may be named in the singular. Beside a field of that very name, it needs a number."""
    numbered: list[Path] = []
    exact: list[Path] = []
    singular: list[Path] = []
    spelt = [_folded(each) for each in tokens]
    for name, part in field.parts.items():
        words = _WORD.findall(_folded(name))
        said, rest = spelt[: len(words)], tokens[len(words) :]
        if words and said == words:
            exact += [(name, *below) for below in _matches(part, rest)]
        elif part.kind is Kind.LIST and said == [*words[:-1], _singular(words)]:
            paths = [(name, *below) for below in _matches(part, rest or [EACH])]
            (numbered if rest and _is_position(rest[0]) else singular).extend(paths)
    return numbered or exact or singular


def _matches_in_list(field: Field, tokens: list[str]) -> Iterator[Path]:
    first, rest = tokens[0], tokens[1:]
    if isinstance(first, Item):
        item = first
    elif _is_position(first):
        item = Item.at(int(first))
    else:
        # The rows of a gauge share its last calibration.
        item, rest = Item.at(1) if field.name == "previous" else EACH, tokens
    if item.name and field.name == "previous":
        item, rest = Item.at(1), tokens
    if item.name and not field.item_name:
        return
    if not rest and field.name == "checks":
        rest = ["passed"]
    yield from ((item, *below) for below in _matches(field.item, rest))


def _is_position(token: str) -> bool:
    return token.isascii() and token.isdecimal() and len(token) < 5 and int(token) > 0


def _singular(words: list[str]) -> str:
    return words[-1].removesuffix("s") if words else ""


def _is_spelt(path: Path, tokens: list[str]) -> bool:
    """Whether the capitals are the same too, which tells a field d from a field D."""
    last = _WORD.findall(path[-1])
    return tokens[-len(last) :] == last


def _in_words(path: Path) -> str:
    words: list[str] = []
    for step in path:
        if not isinstance(step, Item):
            words.append(step.replace("_", " "))
            continue
        if words and not words[-1].endswith(("ss", "us")):
            words[-1] = words[-1].removesuffix("s")
        if step != EACH:
            words.append(str(step.position or step))
    return " ".join(words)
