"""Glyphs as words (ISO 32000-1, 9.4)."""

import math
from collections.abc import Iterator
from typing import Any

from abbe.tally import Tally
from abbe_reporting.verification.reading.marks import (
    IDENTITY,
    MARK_MEMORY,
    Mark,
    Matrix,
    Page,
    product,
)
from abbe_reporting.verification.reading.state import State

# In ems. A glyph that is farther from the end of a word starts a new one. The figures lie between
# those that kerning and spaces commonly have, so that rounding does not decide.
_WIDEST_GAP = 0.137
_DEEPEST_OVERLAP = 0.231
_HIGHEST_STEP = 0.031
_MODES = {0: (), 3: ("invisible",)}
_CHARACTER_MEMORY = 8
_LONGEST_WORD = 1_000_000
"""A glyph may stand for any length of text."""


class Typewriter:
    """Adds the text of one content stream to a page."""

    def __init__(self, page: Page, tally: Tally) -> None:
        self._page, self._tally = page, tally
        self._line: Matrix = IDENTITY
        self._advance = 0.0
        """Since the start of the line, in text space."""

    def start_line(self, matrix: Matrix) -> None:
        """At this place in user space."""
        self._line, self._advance = matrix, 0.0

    def move(self, x: float, y: float) -> None:
        """Start a line so far from the start of this one."""
        self.start_line(product((1, 0, 0, 1, x, y), self._line))

    def show(self, items: list[Any], state: State) -> None:
        """Strings, and between them the thousandths of an em to step back."""
        a, b, c, d, e, f = product(self._line, state.matrix)
        e, f = e + c * state.rise, f + d * state.rise
        upwards = (c * state.font_size, d * state.font_size)
        effects = list(_MODES.get(state.text_mode, ("outlined",)))
        if state.font and state.font.is_drawn:
            effects.append("in a font of pictures")
        for text, start, end in self._words(items, state):
            baseline = (e + a * start, f + b * start, e + a * end, f + b * end)
            word = Mark("text", text, baseline, upwards, state.fill)
            if effects or state.effects or not state.clip.holds(word.box):
                word = word._replace(effects=state.effects_on(word.box, effects))
            if self._page and _continues(self._page[-1], word):
                begun = self._page.pop()
                word = word._replace(text=begun.text + text, points=begun.points[:2] + baseline[2:])
            else:
                self._tally.add(MARK_MEMORY)
            self._tally.add(_CHARACTER_MEMORY * len(text))
            self._page.append(word)

    def _words(self, items: list[Any], state: State) -> Iterator[tuple[str, float, float]]:
        """Each with its start and its end on the line."""
        if state.font is None:
            raise ValueError("text has no font")
        em = state.font_size * state.stretch
        spacing = state.character_spacing * state.stretch
        least, most = sorted((-_DEEPEST_OVERLAP * em, _WIDEST_GAP * em))
        word, start, end, position = "", 0.0, 0.0, self._advance
        for item in items:
            if isinstance(item, float):
                position -= item / 1000 * em
                continue
            for text, width in state.font.glyphs(item):
                is_space = text.isspace()
                if word and (is_space or not least <= position - end <= most):
                    yield word, start, end
                    word = ""
                if not word:
                    start = position
                end = position + width * em
                position = end + spacing
                if not is_space:
                    word += text
                    if len(word) > _LONGEST_WORD:
                        raise ValueError("a word has no end")
                elif not state.font.is_composite:
                    position += state.word_spacing * state.stretch
        if word:
            yield word, start, end
        self._advance = position


def _continues(begun: Mark, word: Mark) -> bool:
    """Whether a word goes on from another, as it does where the font or the operator changes."""
    if begun.kind != "text" or (begun.colour, begun.effects) != (word.colour, word.effects):
        return False
    up_x, up_y = word.sizes
    square = up_x**2 + up_y**2
    if not square or math.dist(begun.sizes, word.sizes) ** 2 > _HIGHEST_STEP**2 * square:
        return False
    dx, dy = word.x - begun.points[2], word.y - begun.points[3]
    gap, step = (dx * up_y - dy * up_x) / square, (dx * up_x + dy * up_y) / square
    return -_DEEPEST_OVERLAP <= gap <= _WIDEST_GAP and abs(step) <= _HIGHEST_STEP
