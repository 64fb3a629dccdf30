"""Units: what a symbol means in SI, and how it is printed.

pint supplies the definitions beyond the everyday ones, one symbol at a time. The expression around
the symbols is read here, so that no user's text reaches pint's evaluator, and the symbols that pint
would read differently from a metrologist are refused or resolved first.
"""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from typing import Any

from abbe import limits
from abbe.errors import InputError
from abbe.everyday_units import EVERYDAY, ZEROS
from abbe.notation import THREADS_PER_INCH

_ROOTS = ("meter", "gram", "second", "ampere", "kelvin", "mole", "candela")
_SI_SYMBOLS = ("m", "kg", "s", "A", "K", "mol", "cd")

Dimension = tuple[Fraction, ...]
"""The powers of m, kg, s, A, K, mol and cd."""


def _dimension(**powers: int) -> Dimension:
    return tuple(Fraction(powers.get(symbol, 0)) for symbol in _SI_SYMBOLS)


NUMBER = _dimension()
TEMPERATURE = _dimension(K=1)
_NAMES = {
    NUMBER: "a pure number",
    TEMPERATURE: "a temperature",
    _dimension(m=1): "a length",
    _dimension(m=2): "an area",
    _dimension(kg=1): "a mass",
    _dimension(s=1): "a time",
    _dimension(kg=1, m=1, s=-2): "a force",
    _dimension(kg=1, m=-1, s=-2): "a pressure",
}

_ALIASES = {
    "°": "deg", "º": "deg", "°C": "degC", "ºC": "degC", "℃": "degC", "°F": "degF", "ºF": "degF",
    "℉": "degF", "%": "percent", "‰": "permille", "′": "arcmin", "'": "arcmin", "’": "arcmin",
    "\u2126": "ohm",
}  # fmt: skip
_DOUBLE_PRIMES = ('"', "″", "”", "''", "′′")
# A symbol with two meanings is read by the kind of quantity that is expected.
_BY_CONTEXT = {
    "an angle": {"sec": "arcsec", "min": "arcmin"} | dict.fromkeys(_DOUBLE_PRIMES, "arcsec"),
    "a length": {"mil": "thou", "mils": "thou"} | dict.fromkeys(_DOUBLE_PRIMES, "in"),
}
_AMBIGUOUS = {
    "sec": "arcsec or s", "min": "arcmin or minute", "mil": "thou or mrad", "mils": "thou or mrad",
    "C": "degC, K or coulomb", "F": "degF or farad", "Mm": "mm", "MM": "mm", "M": "m", "mM": "mm",
    "uM": "um", "µM": "um", "Nm": "N*m or nm", "k": "K", "grad": "gon or deg", "mas": "marcsec",
    "rpm": "1/minute or rad/s", "rps": "1/s or rad/s", "e": "ppm, or the power in the value",
    "as": "arcsec", "u": "um", "µ": "um", "μ": "um",
} | dict.fromkeys(_DOUBLE_PRIMES, "arcsec or in")  # fmt: skip
_PRINTED = {
    "um": "µm", "μm": "µm", "uin": "µin", "μin": "µin", "urad": "µrad", "deg": "°",
    "arcmin": "′", "arcsec": "″", "degC": "°C", "degF": "°F",
}  # fmt: skip

_LONGEST = 60
_WORD = re.compile(r"\w+")
_PRODUCT_SIGN = re.compile("[*/· ]")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_FACTOR = re.compile(r"\s*([*/·]?)\s*(\([^()]+\)|1(?!\d)|[^\s\d*/·^()-]+)(?:\^?(-?\d)(?!\d))?\s*")


@dataclass(frozen=True)
class Unit:
    """A unit, such that SI value = scale × value + offset."""

    symbol: str
    scale: float = 1.0
    dimension: Dimension = NUMBER
    radians: int = 0
    offset: float = 0.0

    def __hash__(self) -> int:
        return hash(self.symbol)  # Fractions are slow to hash.

    @cached_property
    def is_angle(self) -> bool:
        return self.radians == 1 and self.dimension == NUMBER

    @cached_property
    def kind(self) -> str:
        """What it measures, in words. Units of one kind convert into each other."""
        return "an angle" if self.is_angle else describe(self.dimension)

    @property
    def difference_symbol(self) -> str:
        """The symbol for a difference of two values in this unit."""
        if not self.offset:
            return self.symbol
        return "K" if self.scale == 1 else "delta_degF"

    def to_si(self, value: float) -> float:
        return value * self.scale + self.offset

    def from_si(self, value: float) -> float:
        return (value - self.offset) / self.scale

    def factor_to(self, other: "Unit") -> float:
        """What turns a difference, or an uncertainty, in this unit into one in the other."""
        if self.kind != other.kind and not self.symbol:
            raise InputError(
                "",
                f"the unit is missing, and {other.kind} is needed; add one like {other.symbol!r}",
            )
        if self.kind != other.kind:
            raise InputError(
                "",
                f"{self.symbol!r} is {self.kind}, but {other.kind} is needed; "
                + (f"use a unit like {other.symbol!r}" if other.symbol else "give both a unit"),
            )
        return _tidy(self.scale / other.scale)

    def convert(self, value: float, other: "Unit") -> float:
        """A value in this unit, expressed in the other."""
        if other is self:
            return value + 0.0  # As below, a zero loses its sign.
        return value * self.factor_to(other) + (self.offset - other.offset) / other.scale


@lru_cache(maxsize=1024)
def parse_unit(text: str, expected: str = "") -> Unit:
    """Read a unit such as `mm`, `µm/(m*K)` or `kg/m^3`; `expected` is a `Unit.kind`."""
    symbol = text.strip()
    symbol = _BY_CONTEXT.get(expected, {}).get(symbol, symbol)
    symbol = re.sub(r"(?:\bdeg|°)\s+([CF])\b", r"deg\1", symbol)
    symbol = re.sub(r"^(?:1[eE]-0?6|10\^-6|10⁻⁶)(?!\d)", "ppm", symbol)
    # The text is the cache's key, so the spaces in it count too.
    if len(symbol) > _LONGEST or len(text) > limits.TEXT_LENGTH:
        raise InputError("", "this is too long for a unit; write one like 'mm' or 'um/K'")
    if not symbol:
        return Unit("")
    if THREADS_PER_INCH.fullmatch(symbol):
        raise InputError(
            "",
            "threads per inch are a count, and no unit of length; write a pitch as the text "
            '"20 tpi", and give an uncertainty or a limit of it in a unit like uin',
        )
    factors = _factors(symbol.translate(_SUPERSCRIPTS).replace("**", "^").replace("−", "-"))
    if len(factors) == 1 and factors[0][1] == 1:
        return factors[0][0]
    # Inside a product, °C and °F can only be differences, so their offsets fall away.
    logarithm = sum(power * math.log10(unit.scale) for unit, power in factors)
    if abs(logarithm) > 60 or any(abs(p * math.log10(u.scale)) > 60 for u, p in factors):
        raise InputError("", f"the unit {text!r} is too far from SI; use smaller powers")
    return Unit(
        symbol,
        _tidy(math.prod(sorted(unit.scale**power for unit, power in factors))),
        tuple(sum((u.dimension[i] * p for u, p in factors), Fraction()) for i in range(7)),
        sum(unit.radians * power for unit, power in factors),
    )


def conversion(source: str, target: Unit) -> float:
    """The factor from differences in the unit `source` to `target`; 1 if `source` is empty."""
    return parse_unit(source, target.kind).factor_to(target) if source else 1.0


def may_be_relative(symbol: str, unit: Unit) -> bool:
    """Whether an uncertainty in `symbol` of a pure number in `unit` could be a fraction of it."""
    if unit.kind != describe(NUMBER):
        return False
    own = parse_unit(symbol)
    return own.symbol in ("percent", "permille", "ppm", "ppb") and own.symbol != unit.symbol


def describe(dimension: Dimension) -> str:
    return _NAMES.get(dimension) or f"a quantity in {si_unit(dimension).symbol}"


def si_unit(dimension: Dimension) -> Unit:
    """The coherent SI unit of a dimension."""
    parts = [
        name if power == 1 else f"{name}^{power if power.denominator == 1 else f'({power})'}"
        for name, power in zip(_SI_SYMBOLS, dimension, strict=True)
        if power
    ]
    return Unit("*".join(parts), dimension=dimension)


def quotient(above: str, below: str) -> str:
    """The symbol of one unit per another."""
    if above == below:
        return ""
    if not below:
        return above
    if _PRODUCT_SIGN.search(below):
        below = f"({below})"
    return f"{above or 1}/{below}"


def printed(symbol: str) -> str:
    """A unit as it is set in print: `um/deg` becomes `µm/°`."""
    if not symbol or symbol.isalpha():
        return _PRINTED.get(symbol, symbol)
    return _WORD.sub(lambda word: _PRINTED.get(word[0], word[0]), symbol)


def with_unit(number: str, symbol: str) -> str:
    """A number and its unit, with the space that the SI puts between them."""
    unit = printed(symbol)
    return number + unit if unit in ("", "°", "′", "″") else f"{number} {unit}"


def _factors(text: str) -> list[tuple[Unit, int]]:
    factors: list[tuple[Unit, int]] = []
    position, divided = 0, False
    while position < len(text):
        match = _FACTOR.match(text, position)
        if not match or (position == 0 and match[1] not in ("", "/")):
            raise InputError("", f"{text!r} is not a unit; write one like 'mm' or 'um/(m*K)'")
        operator, symbol, digits = match.groups()
        if divided and operator != "/":
            raise InputError("", f"{text!r} is ambiguous; put what follows the / in brackets")
        divided = operator == "/"
        power = int(digits or 1) * (-1 if divided else 1)
        inner = _factors(symbol[1:-1]) if symbol[0] == "(" else [(_named_unit(symbol), 1)]
        factors += [(unit, each * power) for unit, each in inner]
        position = match.end()
    return factors


@lru_cache(maxsize=1024)
def _named_unit(symbol: str) -> Unit:
    if symbol in _AMBIGUOUS:
        raise InputError("", f"the unit {symbol!r} is ambiguous; write {_AMBIGUOUS[symbol]}")
    if symbol == "1":
        return Unit("")
    name = _ALIASES.get(symbol, symbol)
    if name not in EVERYDAY:
        return _from_pint(name)
    scale, powers = EVERYDAY[name]
    return Unit(name, scale, _dimension(**powers), powers.get("rad", 0), ZEROS.get(name, 0.0))


def _from_pint(name: str) -> Unit:
    unknown = InputError(
        "", f"the unit {name!r} is not known; use a symbol like mm, um, in, deg, arcsec, N or K"
    )
    if not name.isidentifier():
        raise unknown
    registry = _registry()
    try:
        pint_unit = registry.Unit(registry.UnitsContainer({registry.get_name(name): 1}))
        scale, root = registry.get_root_units(pint_unit)
        offset = registry.Quantity(0.0, pint_unit).to_root_units().magnitude
        powers = dict(registry.Quantity(1, root).unit_items())
    except Exception as error:  # pint raises a dozen unrelated types for odd names
        raise unknown from error
    radians = int(powers.pop("radian", 0))
    dimension = tuple(Fraction(powers.pop(root, 0)) for root in _ROOTS)
    if powers or not 1e-40 < scale < 1e40 or (offset and dimension != TEMPERATURE):
        raise unknown
    return Unit(name, _tidy(scale / 1000 ** float(dimension[1])), dimension, radians, offset)


@cache
def _registry() -> Any:
    import pint  # Half a second, which most requests never need to spend.

    registry: Any = pint.UnitRegistry()
    registry.define("ppb = 1e-9")
    return registry


@lru_cache(maxsize=1024)
def _tidy(factor: float) -> float:
    """Take binary noise out of a factor that is a short decimal, as 25.4 is."""
    short = float(f"{factor:.12g}")
    return short if math.isclose(short, factor, rel_tol=1e-15) else factor
