"""A model's equations and the symbols of its inputs, for a document."""

from collections.abc import Iterable

from abbe.errors import InputError
from abbe.language import Equation, parse_equation, statements_of
from abbe.work import stop_if_abandoned
from abbe_reporting.formats.mathematics.equations import WIDEST_PIECE, set_equation
from abbe_reporting.formats.mathematics.names import symbols_for
from abbe_reporting.formats.mathematics.prose import Prose, joined
from abbe_reporting.formats.mathematics.tree import Node, depth_of, pieces_of, width_of

_DEEPEST = 20
"""Levels of a tree. typst allows a template 80 nested calls, and a level takes up to three."""
_LINE = WIDEST_PIECE + 24
"""In characters: the widest piece, with a function's name and a few brackets."""
_WIDEST_SYMBOL = 24
"""In characters. A longer name must be able to break in a table's cell."""


class SetModel:
    """Models with one set of symbols. What cannot be parsed, or would not fit, stays plain text."""

    def __init__(self, *models: str) -> None:
        statements = {model: statements_of(model) for model in models}
        texts = dict.fromkeys(each.text for own in statements.values() for each in own)
        equations = {text: _parsed(text) for text in texts}
        self._symbols = symbols_for(_names_in(equations.values()))
        self._set = {text: self._set_equation(text, each) for text, each in equations.items()}
        self._statements = statements

    def symbol(self, name: str) -> str:
        """The symbol that the equations use. A name that is not in them is plain text."""
        symbol = self._symbols.get(name)
        if symbol is None or width_of(symbol) > _WIDEST_SYMBOL:
            return name
        return Prose(name, [symbol])

    def lines(self, model: str) -> list[str]:
        """The equations of one of the models. A terminal shows them as they were written."""
        lines: list[str] = []
        for text, comment in self._statements[model]:
            if text and comment:
                lines.append(joined([self._set[text], f"[Note: {comment}]"], "\u2003"))
            else:
                lines.append(comment or self._set[text])
        return lines

    def _set_equation(self, text: str, equation: Equation | None) -> str:
        stop_if_abandoned()
        if equation is None:
            return text
        runs = set_equation(equation, self._symbols)
        if all(_fits(run) for run in runs if isinstance(run, Node)):
            return Prose(text, runs)
        return text


def _parsed(text: str) -> Equation | None:
    stop_if_abandoned()
    try:
        return parse_equation(text)
    except InputError:
        return None


def _names_in(equations: Iterable[Equation | None]) -> list[str]:
    return [name for each in equations if each for name in (each.name, *each.uses())]


def _fits(formula: Node) -> bool:
    return depth_of(formula) <= _DEEPEST and max(map(width_of, pieces_of(formula))) <= _LINE
