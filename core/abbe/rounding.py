"""Rounding for print: once, at the end, and in decimal (ILAC P14, 5.3)."""

import math
from decimal import ROUND_HALF_UP, ROUND_UP, Context, Decimal
from functools import lru_cache

from abbe.units import with_unit

# Room for any double, written out without an exponent to the place of any other.
_WIDE = Context(prec=700)
_ONE = Decimal(1)


def decimal(number: float, digits: int = 15) -> Decimal:
    """The decimal number that a double stands for, without the noise in its last bits."""
    return Decimal(f"{number:.{digits}g}")


def without_noise(number: float, noise: float) -> float:
    """The much shorter decimal that lies within the rounding noise of a number, if one does."""
    if not 0 < noise < math.inf:
        return number
    short = round(float(number), -math.ceil(math.log10(noise)) - 2)
    return short + 0.0 if abs(short - number) <= noise else number


def significant(number: float, digits: int = 2, *, up: bool = False) -> Decimal:
    """Round to significant digits; 0.997 becomes 1.0, not 1.00. Halves go away from zero."""
    exact = decimal(number, 12)
    if not exact:
        return Decimal(0)
    rounded = _context(digits, up).plus(exact)
    return rounded.quantize(_ONE.scaleb(rounded.adjusted() - digits + 1))


@lru_cache(maxsize=32)
def _context(digits: int, up: bool) -> Context:
    return Context(prec=digits, rounding=ROUND_UP if up else ROUND_HALF_UP)


def to_place_of(number: float, other: Decimal) -> Decimal:
    """Round to the last place of another number; not at all if that is zero."""
    if not other:
        return decimal(number)
    return decimal(number).quantize(other, ROUND_HALF_UP, _WIDE)


def rounded_together(value: float, expanded: float) -> tuple[Decimal, Decimal]:
    """U to two digits and the value to its place, as in a statement."""
    rounded = significant(expanded)
    return to_place_of(value, rounded), rounded


def written(number: Decimal) -> str:
    """Without an exponent, and with no sign on a zero."""
    return f"{number if number else number.copy_abs():f}"


def plain(number: float, digits: int = 12) -> str:
    """A number that was given rather than computed, as its author typed it."""
    return written(decimal(number, digits))


def statement(value: str, uncertainty: str, unit: str) -> str:
    """A rounded value and its expanded uncertainty: `(60.1050 ± 0.0023) mm`."""
    if not value:
        return f"U = {with_unit(uncertainty, unit)}"
    both = f"{value} ± {uncertainty}"
    return with_unit(f"({both})", unit) if unit else both
