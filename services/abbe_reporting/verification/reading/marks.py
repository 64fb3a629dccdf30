"""The marks on a page, in a form that saving the file again does not change."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

Point = tuple[float, float]
Matrix = tuple[float, float, float, float, float, float]
"""As a PDF writes it: x′ = a x + c y + e and y′ = b x + d y + f (ISO 32000-1, 8.3.4)."""
IDENTITY: Matrix = (1, 0, 0, 1, 0, 0)
CUT_OFF, OUT_OF_SIGHT = "cut off", "out of sight"
"""The effects of a clip on a part of a mark, and on all of it."""
MARK_MEMORY = 700
"""The bytes for a mark beside its text, and for its entries in a record or in a comparison."""
_LETTER_HEIGHT = 0.6
"""In ems: nearly that of a digit."""


class Box(NamedTuple):
    """In points from the lower left corner of the page."""

    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, points: list[Point]) -> "Box":
        """The smallest that holds them all."""
        xs, ys = zip(*points, strict=True)
        return cls(min(xs), min(ys), max(xs), max(ys))

    def holds(self, other: "Box", margin: float = 0) -> bool:
        """Whether the other lies inside, or at most `margin` outside."""
        return (
            other.left >= self.left - margin
            and other.bottom >= self.bottom - margin
            and other.right <= self.right + margin
            and other.top <= self.top + margin
        )

    def shared_with(self, other: "Box") -> "Box":
        """The overlap, which may be empty."""
        return Box(
            max(self.left, other.left),
            max(self.bottom, other.bottom),
            min(self.right, other.right),
            min(self.top, other.top),
        )

    @property
    def is_empty(self) -> bool:
        """Whether it holds no point at all."""
        return self.left > self.right or self.bottom > self.top


class Mark(NamedTuple):
    """One thing that is painted. The record of a certificate holds these fields in this order."""

    kind: Literal["text", "fill", "line", "image", "annotation"]
    text: str
    """A word; the digest of an image; the type of an annotation."""
    points: tuple[float, ...]
    """x and y by turns. Of a word, the two ends of its baseline. Of anything else, two corners of
    its box, and then of a path the centroid of its outline."""
    sizes: tuple[float, ...] = ()
    """Of a word, the x and y of one em upwards. Of a path, its length and the line's width."""
    colour: tuple[float, ...] = ()
    """Red, green and blue, from 0 to 1."""
    effects: str = ""
    """Whatever else changes how it looks, such as "invisible"."""

    @property
    def is_sound(self) -> bool:
        """Whether it has the figures that its kind needs, and all are finite."""
        has_sizes = self.kind in ("image", "annotation") or len(self.sizes) == 2
        return has_sizes and len(self.points) >= 4 and math.isfinite(sum(self.points + self.sizes))

    @property
    def x(self) -> float:
        """Where it starts."""
        return self.points[0]

    @property
    def y(self) -> float:
        """Its baseline, or its lower edge."""
        return self.points[1]

    @property
    def box(self) -> Box:
        """Of a word, this leaves out what rises above the digits or falls below the baseline."""
        x0, y0, x1, y1 = self.points[:4]
        if self.kind != "text":
            return Box(x0, y0, x1, y1)
        dx, dy = _LETTER_HEIGHT * self.sizes[0], _LETTER_HEIGHT * self.sizes[1]
        xs, ys = (x0, x1, x0 + dx, x1 + dx), (y0, y1, y0 + dy, y1 + dy)
        return Box(min(xs), min(ys), max(xs), max(ys))


Page = list[Mark]
"""In the order of painting."""


@dataclass(frozen=True)
class Painted:
    """All that a PDF shows."""

    pages: list[Page]
    fonts: list[tuple[str, str]]
    """Of each font, the digest of its outlines and that of the text which they stand for."""


def words_of(page: Page) -> list[Mark]:
    """The marks that are text."""
    return [mark for mark in page if mark.kind == "text"]


def product(first: Matrix, then: Matrix) -> Matrix:
    """One transformation after another."""
    a, b, c, d, e, f = first
    g, h, i, j, k, m = then
    return (
        a * g + b * i,
        a * h + b * j,
        c * g + d * i,
        c * h + d * j,
        e * g + f * i + k,
        e * h + f * j + m,
    )


def transformed(x: float, y: float, by: Matrix) -> Point:
    """Where a point comes to lie."""
    return x * by[0] + y * by[2] + by[4], x * by[1] + y * by[3] + by[5]


def corners(left: float, bottom: float, right: float, top: float, by: Matrix) -> list[Point]:
    """Those of a rectangle, once it is transformed."""
    plain = ((left, bottom), (right, bottom), (right, top), (left, top))
    return [transformed(x, y, by) for x, y in plain]
