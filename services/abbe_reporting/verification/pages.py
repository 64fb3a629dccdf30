"""The marks on the pages against those that should be there, each in its place."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, islice

from abbe.metered_pdf import ORIGINAL
from abbe.schema.reporting import Difference
from abbe.work import checking, claim_memory, stop_if_abandoned
from abbe_reporting.verification.findings import MOST_FOUND, difference, unequal_runs
from abbe_reporting.verification.reading.marks import (
    CUT_OFF,
    MARK_MEMORY,
    OUT_OF_SIGHT,
    Box,
    Mark,
    Page,
    words_of,
)

_LOGO = Box(391, 726, 538, 776)
"""Where the first page may have one."""
_NEAR = 0.3
"""In points. Saving a file again rounds places by less, and no reader sees so much."""
_LENGTH_TOLERANCE = 0.005
_COLOUR_TOLERANCE = 0.08
"""Saving a file again may take a grey through another profile."""
_SCALES = (0.7, 1.1)
"""Some programs fit the page to their own paper."""
# In points.
_SAME_LINE = 2
_THINNEST_SHAPE = 0.02
_CONTEXT_WORDS = 6


def fitted(pages: list[Page], due: list[Page]) -> list[Page]:
    """Undo the shift and the scaling of a whole page, as its first and its last word show them."""
    fits = [_fitted(page, wanted) for page, wanted in zip(pages, due, strict=False)]
    return fits + pages[len(due) :]


def _fitted(page: Page, due: Page) -> Page:
    ours, theirs = words_of(page), words_of(due)
    if (
        not (ours and theirs)
        or ours[0].text != theirs[0].text
        or _is_alike(ours[0], theirs[0], 0.1)
    ):
        return page
    spans = [math.dist(words[0].points[:2], words[-1].points[:2]) for words in (ours, theirs)]
    if (
        ours[-1].text != theirs[-1].text
        or not _SCALES[0] * spans[1] < spans[0] < _SCALES[1] * spans[1]
    ):
        return page
    claim_memory(MARK_MEMORY * len(page), "", ORIGINAL)
    scale = spans[1] / spans[0]
    shift = (theirs[0].x - scale * ours[0].x, theirs[0].y - scale * ours[0].y)
    return [
        mark._replace(
            points=tuple(scale * each + shift[n % 2] for n, each in enumerate(mark.points)),
            sizes=tuple(scale * each for each in mark.sizes),
        )
        for mark in page
    ]


def is_of_the_logo(mark: Mark) -> bool:
    """Whether a mark of the first page lies in the logo's place, or is cut off by its edge."""
    if mark.kind == "annotation":
        return False
    if OUT_OF_SIGHT in mark.effects:
        return True
    if CUT_OFF in mark.effects and mark.kind == "text":
        return not _LOGO.shared_with(mark.box).is_empty
    return _LOGO.holds(mark.box)


def without_logo(pages: list[Page], *, keep_words: bool = False) -> list[Page]:
    """With `keep_words`, only without its drawings."""

    def stays(mark: Mark) -> bool:
        return (keep_words and mark.kind == "text" and not mark.effects) or not is_of_the_logo(mark)

    return [list(filter(stays, page)) for page in pages[:1]] + pages[1:]


def compare_pages(pages: list[Page], due: list[Page]) -> list[Difference]:
    """Each word or drawing that was changed, moved, hidden, added or removed."""
    differences = []
    if len(pages) != len(due):
        differences.append(difference("number of pages", str(len(pages)), str(len(due))))
    for number, (page, wanted) in enumerate(zip(pages, due, strict=False), 1):
        found = _compare_page(page, wanted, f"page {number}")
        differences += islice(found, MOST_FOUND - len(differences))
    return differences


def _compare_page(page: Page, due: Page, place: str) -> Iterator[Difference]:
    if page == due:
        return
    partners = _partners(page, due)
    matched = set(partners.values())
    added = [mark for index, mark in enumerate(page) if index not in partners]
    lacking = [mark for index, mark in enumerate(due) if index not in matched]
    lacking = [mark for mark in lacking if not _is_a_sliver(mark)]
    changes = list(
        islice(_changed_words(words_of(added), words_of(lacking), due, place), MOST_FOUND)
    )
    yield from changes
    # Other words move what follows them, and that need not be listed too.
    if not changes:
        yield from _moved_words(words_of(added), words_of(lacking), place)
    yield from _drawings(added, lacking, page, place, all_of_them=not changes)
    yield from _reordered(page, partners, place)


def _is_a_sliver(mark: Mark) -> bool:
    """The bar of a share of nearly nothing is one, and saving a file again may drop it."""
    left, bottom, right, top = mark.box
    return mark.kind == "fill" and min(right - left, top - bottom) < _THINNEST_SHAPE


def _partners(page: Page, due: Page) -> dict[int, int]:
    """For each mark that is as it should be, its index in `due`."""
    waiting: dict[tuple[str, str, int], list[int]] = defaultdict(list)
    for index, mark in enumerate(due):
        waiting[mark.kind, mark.text, round(mark.y)].append(index)
    partners = {}
    for index, mark in enumerate(checking(page)):
        for step in (0, -1, 1):
            near = waiting.get((mark.kind, mark.text, round(mark.y) + step), [])
            partner = next((each for each in near if _is_alike(mark, due[each])), None)
            if partner is not None:
                near.remove(partner)
                partners[index] = partner
                break
    return partners


def _is_alike(one: Mark, other: Mark, strictness: float = 1) -> bool:
    near = _NEAR * strictness
    return (
        one.effects == other.effects
        and _are_close(one.points, other.points, near)
        and _are_close(one.sizes, other.sizes, near, _LENGTH_TOLERANCE)
        and _are_close(one.colour, other.colour, _COLOUR_TOLERANCE)
    )


def _are_close(ours: Sequence[float], theirs: Sequence[float], by: float, share: float = 0) -> bool:
    return len(ours) == len(theirs) and all(
        abs(one - other) <= by + share * abs(other) for one, other in zip(ours, theirs, strict=True)
    )


def _changed_words(added: Page, lacking: Page, due: Page, place: str) -> Iterator[Difference]:
    for ours, theirs in unequal_runs(_texts(added), _texts(lacking)):
        shown, wanted = added[ours], lacking[theirs]
        if not _is_divided_otherwise(shown, wanted):
            where = _beside((wanted or shown)[0], due, place)
            yield difference("printed text", _described(shown), _described(wanted), where)


def _is_divided_otherwise(shown: Page, wanted: Page) -> bool:
    """Whether it is the same text in the same place, where rounding has made or closed a gap."""
    if not (shown and wanted) or "".join(_texts(shown)) != "".join(_texts(wanted)):
        return False
    wholes = []
    for words in (shown, wanted):
        whole = words[0]
        for word in words[1:]:
            gap = math.dist(whole.points[2:], word.points[:2])
            if gap > math.hypot(*word.sizes) / 2 or word.x < whole.x:
                return False
            if not _is_alike(word._replace(points=whole.points), whole):
                return False
            whole = whole._replace(points=whole.points[:2] + word.points[2:])
        wholes.append(whole)
    return _is_alike(wholes[0], wholes[1])


def _moved_words(added: Page, lacking: Page, place: str) -> Iterator[Difference]:
    """Those with the right text in another place, size or colour."""
    ours, theirs = list(added), list(lacking)
    for shown, wanted in reversed(unequal_runs(_texts(added), _texts(lacking))):
        del ours[shown], theirs[wanted]
    for _, line in groupby(zip(ours, theirs, strict=True), lambda pair: round(pair[1].y)):
        shown_words, wanted_words = map(list, zip(*line, strict=True))
        yield difference("place or look", _located(shown_words), _located(wanted_words), place)


def _drawings(
    added: Page, lacking: Page, page: Page, place: str, all_of_them: bool
) -> Iterator[Difference]:
    """With changed words, only drawings that are more or fewer, and not those that merely moved."""
    for kind in ("annotation", "image", "fill", "line"):
        ours, theirs = ([mark for mark in marks if mark.kind == kind] for marks in (added, lacking))
        if all_of_them or len(ours) != len(theirs):
            for mark in ours:
                yield difference("drawing", drawing(mark), "", _over(mark, page, place))
            for mark in theirs:
                yield difference("drawing", "", drawing(mark), place)


def _reordered(page: Page, partners: dict[int, int], place: str) -> Iterator[Difference]:
    """A filled shape that is painted later than it should be hides what lay on it."""
    latest = -1
    for index, partner in partners.items():
        mark = page[index]
        if partner < latest and mark.kind in ("fill", "image"):
            stop_if_abandoned()
            early = (page[n] for n, due in partners.items() if n < index and due > partner)
            if any(not mark.box.shared_with(other.box).is_empty for other in early):
                yield difference("drawing", f"{drawing(mark)}, on top", "beneath", place)
        latest = max(latest, partner)


def drawing(mark: Mark) -> str:
    """What a mark that is no word looks like, and where it lies."""
    names = {"fill": "a filled shape", "line": "a line", "image": "a picture"}
    name = names.get(mark.kind) or f"an annotation ({mark.text})"
    left, bottom, right, top = mark.box
    size = f"{right - left:.1f} × {top - bottom:.1f} pt"
    return ", ".join(
        filter(None, (f"{name} of {size} at ({left:.1f}, {bottom:.1f})", mark.effects))
    )


def _texts(words: Page) -> list[str]:
    return [word.text for word in words]


def _described(words: Page) -> str:
    effects = ", ".join(sorted({word.effects for word in words} - {""}))
    return " ".join(_texts(words)) + (f" ({effects})" if effects else "")


def _located(words: Page) -> str:
    first = words[0]
    colour = "".join(f"{round(255 * each):02x}" for each in first.colour)
    size = math.hypot(*first.sizes)
    return f"{_described(words)} at ({first.x:.1f}, {first.y:.1f}), {size:.1f} pt, #{colour}"


def _beside(word: Mark, page: Page, place: str) -> str:
    """The place, with how the word's line begins."""
    line = [each for each in words_of(page) if abs(each.y - word.y) < _SAME_LINE]
    before = [each for each in line if each.x < word.x - _NEAR][:_CONTEXT_WORDS]
    return f"{place}, after “{' '.join(_texts(before))}”" if before else place


def _over(mark: Mark, page: Page, place: str) -> str:
    under = [each for each in words_of(page) if not mark.box.shared_with(each.box).is_empty]
    return f"{place}, over “{' '.join(_texts(under[:_CONTEXT_WORDS]))}”" if under else place
