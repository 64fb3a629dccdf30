"""A long document's blocks in sections, each small enough to be typeset on its own."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from abbe.work import checking
from abbe_reporting.formats.layout import Block
from abbe_reporting.formats.mathematics.prose import Prose, runs_of
from abbe_reporting.formats.mathematics.tree import Node
from abbe_reporting.formats.typesetting import sizes

T = TypeVar("T")

_SEPARATORS = ("; ", "\n")
"""Between the items of a text that lists many."""


def with_contents(blocks: list[Block]) -> list[Block]:
    """Each list of contents with the headings as its entries, and the index of each among them."""
    headings = [block for block in blocks if block["type"] == "heading"]
    entries = [heading | {"index": index} for index, heading in enumerate(headings)]
    return [each | {"entries": entries} if each["type"] == "contents" else each for each in blocks]


def sections_of(blocks: list[Block], most: int) -> Iterator[list[Block]]:
    """Each takes about `most` bytes at most. What must share a page is in the same section."""
    pieces = [piece for block in blocks for piece in _pieces(block, most)]
    for chains in _batches(_chains(pieces), lambda own: sum(map(sizes.size_of_block, own)), most):
        yield [block for chain in chains for block in chain]


def _batches(items: Iterable[T], size_of: Callable[[T], int], most: int) -> Iterator[list[T]]:
    """At least one. An item that is too large by itself has a batch of its own."""
    batch: list[T] = []
    total = 0
    for item in checking(items):
        size = size_of(item)
        if batch and total + size > most:
            yield batch
            batch, total = [], 0
        batch.append(item)
        total += size
    yield batch


def _chains(blocks: list[Block]) -> Iterator[list[Block]]:
    """The runs of blocks that the template keeps together."""
    chain: list[Block] = []
    for index, block in enumerate(blocks):
        is_last = index == len(blocks) - 1
        if chain and not _stays_with(chain[-1], block, is_last):
            yield chain
            chain = []
        chain.append(block)
    yield chain


def _stays_with(block: Block, following: Block, is_last: bool) -> bool:
    if block["type"] == "heading" or block.get("keep_with_next"):
        return True
    if block["type"] == "paragraph" and (is_last or following["type"] in ("table", "equations")):
        return True
    return bool(following["type"] == "signature")


def _pieces(block: Block, most: int) -> Iterable[Block]:
    """The block, or if it is too large several of its kind."""
    match block["type"]:
        case "table":
            return _tables(block, most)
        case "paragraph":
            # A paragraph may have to stay with a table that fills a section.
            return [block | {"text": text} for text in _texts(block["text"], most // 4)]
        case "contents":
            batches = _batches(block["entries"], sizes.size_in_contents, most)
        case "bullets" | "equations":
            batches = _batches(block["entries"], lambda text: sizes.size_of_entries([text]), most)
        case "fields":
            pairs = [
                [label, text] for label, whole in block["entries"] for text in _texts(whole, most)
            ]
            batches = _batches(pairs, sizes.size_of_entries, most)
        case _:
            return [block]
    return [block | {"entries": entries} for entries in batches]


def _tables(table: Block, most: int) -> Iterator[Block]:
    """Each has the columns' titles, and the title of the group that it starts in."""
    first, group = 0, None
    for rows in _batches(table["rows"], sizes.size_of_row, most):
        groups = {"0": group} if group else {}
        for index in range(len(rows)):
            if starting := table["groups"].get(str(first + index)):
                groups[str(index)] = group = starting
        first += len(rows)
        keeps = table["keep_with_next"] and first == len(table["rows"])
        yield table | {"rows": rows, "groups": groups, "keep_with_next": keeps}


def _texts(text: str, most: int) -> Iterator[str]:
    """Divided only between the items that it lists."""
    if not isinstance(text, Prose):
        yield text
        return
    for items in _batches(_items(text), lambda runs: sum(map(sizes.size_of_run, runs)), most):
        runs = [run for item in items for run in item]
        # Only a terminal reads the string itself, which therefore may lack the formulas.
        yield Prose("".join(run if isinstance(run, str) else "…" for run in runs), runs)


def _items(text: str) -> Iterator[list[str | Node]]:
    item: list[str | Node] = []
    for run in runs_of(text):
        item.append(run)
        if run in _SEPARATORS:
            yield item
            item = []
    if item:
        yield item
