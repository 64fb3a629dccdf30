"""Quantities as people type them: `6 mm`, `10'`, `26°43'30"`."""

import math
import re

from abbe.errors import InputError

_DECIMAL = r"(?:\d+(?:\.\d*)?|\.\d+)"
_SEXAGESIMAL = re.compile(
    rf"(?:({_DECIMAL})\s*[°º]\s*)?(?:({_DECIMAL})\s*['′’](?!['′])\s*)?"
    rf"""(?:({_DECIMAL})\s*(?:["″”]|''|′′))?"""
)
_PLAIN = re.compile(rf"({_DECIMAL}(?:[eE][-+]?\d+)?)(?:\s+(1/.+)|\s*([^\d.,\s].*))?")


def parse_quantity(text: str) -> tuple[float, str]:
    """The value and the unit's symbol. Degrees with minutes or seconds come out in degrees."""
    body = text.strip().replace("−", "-")
    sign = -1 if body.startswith("-") else 1
    if body.startswith(("+", "-", "±")):
        body = body[1:].lstrip()
    if len(body) <= 100:
        angle = _SEXAGESIMAL.fullmatch(body)
        if angle and sum(part is not None for part in angle.groups()) > 1:
            return sign * _degrees(text, angle.groups()), "deg"
        if (plain := _PLAIN.fullmatch(body)) and math.isfinite(value := float(plain[1])):
            return sign * value, plain[2] or plain[3] or ""
    raise InputError(
        "", f"""{text!r} is not a quantity; write it like "6.35 mm" or "26°43'", with a point"""
    )


def _degrees(text: str, parts: tuple[str | None, ...]) -> float:
    given = [part for part in parts if part]
    if any("." in part for part in given[:-1]) or any(float(part) >= 60 for part in given[1:]):
        raise InputError(
            "", f"in {text!r}, keep minutes and seconds below 60 and decimals to the last part"
        )
    return sum(float(part) / 60**place for place, part in enumerate(parts) if part)
