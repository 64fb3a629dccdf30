"""The model language: from text to equations in postfix form. Nothing is ever passed to eval.

The uncertainty service evaluates what this parser gives, and the documents set the same steps.

equation = name "=" (sum | "solve" "(" sum "=" sum "," sum ")")
sum      = product {("+" | "-") product}
product  = signed {("*" | "/") signed}
signed   = {"+" | "-"} atom ["^" signed]
atom     = number ["[" unit "]"] | name | name "(" sum {"," sum} ")" | "(" sum ")"
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, NoReturn

from abbe import limits
from abbe.errors import InputError, LimitError, did_you_mean
from abbe.work import checking

NAME = re.compile(r"[^\W\d]\w*")
_OF_ONE = (
    "sqrt", "cbrt", "exp", "ln", "log", "log10", "sin", "cos", "tan", "cot", "asin", "acos", "atan",
    "sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "abs", "kelvin",
)  # fmt: skip
_OF_TWO = ("atan2", "hypot")
EXTREMES = ("min", "max")
"""These take two arguments or more."""
FUNCTIONS = dict.fromkeys(_OF_ONE, 1) | dict.fromkeys(_OF_TWO + EXTREMES, 2)
"""The functions that a model may call, with the number of their arguments."""

_SPELLINGS = {"**": "^", "×": "*", "·": "*", "÷": "/", "−": "-"}
_CONTINUING = tuple("+-−*×·/^=")
"""A line that ends in one of these goes on in the next."""
_FUNCTION_SPELLINGS = {
    "arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2",
    "arcsinh": "asinh", "arccosh": "acosh", "arctanh": "atanh",
    "arsinh": "asinh", "arcosh": "acosh", "artanh": "atanh",
}  # fmt: skip
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{NAME.pattern})|(?P<unit>\[[^\[\]]*\])|(?P<symbol>\*\*|\S)"
)


class Step(NamedTuple):
    """One step of an expression: it takes `arity` values off the stack and leaves one."""

    operation: str
    text: str
    """The part of the equation that the step completes, for messages."""
    arity: int = 0
    number: float = 0.0
    unit: str = ""


@dataclass(frozen=True)
class Equation:
    name: str
    text: str
    steps: list[Step]
    """The right-hand side; for an implicit equation, the expression that must be zero."""
    start: list[Step]
    """The starting value of an implicit equation; empty for any other."""

    def uses(self) -> list[str]:
        return [step.text for step in self.steps + self.start if step.operation == "name"]

    def refuse(self, message: str) -> NoReturn:
        raise InputError("model", f"in {quoted(self.text)}: {message}")


def quoted(text: str) -> str:
    """For a message, with the middle of a long text cut out."""
    if len(text) <= 100:
        return f"'{text}'"
    return f"'{text[:60]} … {text[-35:]}'"


class Statement(NamedTuple):
    """The text of one equation, with the comments of its lines. Either may be empty."""

    text: str
    comment: str


def statements_of(model: str) -> list[Statement]:
    """Equations end at `;` or at the end of a line, unless a bracket or an operator is open."""
    groups: list[tuple[str, list[str]]] = []
    pending: list[str] = []
    comments: list[str] = []
    depth, goes_on = 0, False
    for line in model.splitlines():
        code, _, comment = line.partition("#")
        code = code.strip()
        pending.append(code)
        comments += comment.split()
        depth += code.count("(") - code.count(")")
        if code:
            goes_on = code.endswith(_CONTINUING)
        if depth <= 0 and not goes_on:
            groups.append((" ".join(pending), comments))
            pending, comments, depth = [], [], 0
    groups.append((" ".join(pending), comments))
    statements = []
    for code, words in groups:
        *first, last = code.split(";")
        statements += [Statement(each.strip(), "") for each in first]
        statements.append(Statement(last.strip(), " ".join(words)))
    return [each for each in statements if each.text or each.comment]


def parse_equation(text: str) -> Equation:
    """The equation of one statement."""
    return _Parser(text).equation()


def parse_model(text: str) -> list[Equation]:
    """All the equations of a model, in the order in which they are written."""
    equations = [parse_equation(each.text) for each in checking(statements_of(text)) if each.text]
    if not equations:
        raise InputError("model", "it holds no equation; write one such as 'y = a + b'")
    return equations


class _Token(NamedTuple):
    kind: str
    text: str
    start: int
    end: int


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = [
            _Token(match.lastgroup or "", _SPELLINGS.get(match[0], match[0]), *match.span())
            for match in checking(_TOKEN.finditer(text))
        ]
        self._tokens += [_Token("end", "", len(text), len(text))] * 2
        self._position = 0
        self._depth = 0
        self._steps: list[Step] = []

    def equation(self) -> Equation:
        name = self._take()
        if name.kind != "name" or not self._accept("="):
            self._refuse("an equation starts with a name and '=', as in 'y = a + b'")
        start: list[Step] = []
        if [token.text for token in self._tokens[2:4]] == ["solve", "("]:
            self._position += 2
            first = self._next.start
            self._sum()
            self._expect("=", "write solve(left = right, starting value)")
            self._sum()
            self._emit("-", first, 2)
            steps, self._steps = self._steps, start
            self._expect(",", "write solve(left = right, starting value)")
            self._sum()
            self._expect(")", "close the bracket of solve")
        else:
            self._sum()
            steps = self._steps
        self._expect("", "join the parts with + - * / or ^, and give a number's unit as 20[degC]")
        return Equation(name.text, self._text, steps, start)

    def _sum(self) -> None:
        self._chain(("+", "-"), self._product)

    def _product(self) -> None:
        self._chain(("*", "/"), self._signed)

    def _chain(self, operators: tuple[str, str], operand: Callable[[], None]) -> None:
        start = self._next.start
        operand()
        while self._next.text in operators:
            operator = self._take().text
            operand()
            self._emit(operator, start, 2)

    def _signed(self) -> None:
        self._depth += 1
        if self._depth > limits.EXPRESSION_DEPTH:
            raise LimitError(
                "model",
                f"{quoted(self._text)} is nested past the limit of {limits.EXPRESSION_DEPTH} "
                "levels; split it into several equations",
            )
        start = self._next.start
        if self._accept("+"):
            self._signed()
        elif self._accept("-"):
            self._negated(start)
        else:
            self._atom()
            if self._accept("^"):
                self._signed()
                self._emit("^", start, 2)
        self._depth -= 1

    def _negated(self, start: int) -> None:
        count = len(self._steps)
        self._signed()
        last = self._steps[-1]
        if len(self._steps) == count + 1 and last.unit:
            # -5[degC] is five degrees below zero, not the negative of 278.15 K.
            self._steps[-1] = last._replace(number=-last.number, text=f"-{last.text}")
        else:
            self._emit("neg", start, 1)

    def _atom(self) -> None:
        token = self._take()
        if token.kind == "number":
            unit = self._take().text[1:-1] if self._next.kind == "unit" else ""
            if not math.isfinite(float(token.text)):
                self._refuse(f"the number {token.text} is too large")
            self._emit("number", token.start, number=float(token.text), unit=unit)
        elif token.kind == "name" and self._accept("("):
            self._call(token)
        elif token.kind == "name":
            self._emit("name", token.start)
        elif token.text == "(":
            self._sum()
            self._expect(")", "close the bracket, and write * for every product")
        else:
            self._refuse(f"a number, a name or '(' should stand {_position_of(token)}")

    def _call(self, token: _Token) -> None:
        name = _FUNCTION_SPELLINGS.get(token.text, token.text)
        if name == "solve":
            self._refuse("solve(...) must be the whole right-hand side; give it its own equation")
        if name not in FUNCTIONS:
            hint = did_you_mean(name, FUNCTIONS)
            self._refuse(f"there is no function {name!r}{hint}; for a product, write {name}*(...)")
        if name in EXTREMES:
            self._extreme(name, token.start)
            return
        usage = f"{name} takes {FUNCTIONS[name]} argument(s)"
        self._sum()
        for _ in range(FUNCTIONS[name] - 1):
            self._expect(",", usage)
            self._sum()
        self._expect(")", usage)
        self._emit(name, token.start, FUNCTIONS[name])

    def _extreme(self, name: str, start: int) -> None:
        """max(a, b, c) is max(a, max(b, c))."""
        usage = f"{name} takes two arguments or more"
        self._sum()
        self._expect(",", usage)
        self._sum()
        count = 1
        while self._accept(","):
            self._sum()
            count += 1
        self._expect(")", usage)
        for _ in range(count):
            self._emit(name, start, 2)

    @property
    def _next(self) -> _Token:
        return self._tokens[self._position]

    def _take(self) -> _Token:
        self._position += 1
        return self._tokens[self._position - 1]

    def _accept(self, text: str) -> bool:
        found = self._next.text == text
        if found:
            self._position += 1
        return found

    def _expect(self, text: str, mend: str) -> None:
        if not self._accept(text):
            wanted = f"{text!r} should stand" if text else "the equation should end"
            self._refuse(f"{wanted} {_position_of(self._next)}; {mend}")

    def _emit(
        self, operation: str, start: int, arity: int = 0, number: float = 0.0, unit: str = ""
    ) -> None:
        text = self._text[start : self._tokens[self._position - 1].end]
        self._steps.append(
            Step(operation, quoted(text)[1:-1] if arity else text, arity, number, unit)
        )

    def _refuse(self, message: str) -> NoReturn:
        raise InputError("model", f"in {quoted(self._text)}: {message}")


def _position_of(token: _Token) -> str:
    return f"at {token.text!r} (character {token.start + 1})" if token.text else "at the end"
