"""The units of a dimensional laboratory, which need not wait for pint to read its definitions.

A test holds each equal to pint's, bit for bit.
"""

import math

Powers = dict[str, int]
"""Of the SI base units, and of the radian."""

_LENGTHS = {
    "km": 1e3, "m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9,
    "ft": 0.3048, "in": 0.0254, "inch": 0.0254, "thou": 2.54e-5, "uin": 2.54e-8,
}  # fmt: skip
# The minute is as pint rounds it, which is one bit above π/10800.
_ANGLES = {
    "rad": 1.0, "mrad": 1e-3, "urad": 1e-6,
    "deg": math.pi / 180, "arcmin": 2.9088820866572163e-4, "arcsec": math.pi / 648_000,
}  # fmt: skip
_TEMPERATURES = {
    "K": 1.0, "mK": 1e-3, "degC": 1.0, "delta_degC": 1.0, "degF": 5 / 9, "delta_degF": 5 / 9,
}  # fmt: skip
_FORCES = {
    "N": 1.0,
    "mN": 1e-3,
    "gf": 9.80665e-3,
    "lbf": 4.4482216152605005,
    "ozf": 0.2780138509537813,
}
_PRESSURES = {"Pa": 1.0, "hPa": 1e2, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9}
_KINDS: list[tuple[dict[str, float], Powers]] = [
    (_LENGTHS, {"m": 1}),
    (_ANGLES, {"rad": 1}),
    (_TEMPERATURES, {"K": 1}),
    (_FORCES, {"kg": 1, "m": 1, "s": -2}),
    (_PRESSURES, {"kg": 1, "m": -1, "s": -2}),
    ({"kg": 1.0, "g": 1e-3, "mg": 1e-6}, {"kg": 1}),
    ({"s": 1.0}, {"s": 1}),
    ({"Hz": 1.0}, {"s": -1}),
    ({"percent": 1e-2, "permille": 1e-3, "ppm": 1e-6, "ppb": 1e-9}, {}),
]

EVERYDAY = {name: (scale, powers) for scales, powers in _KINDS for name, scale in scales.items()}
"""Each unit's size in SI, and its powers. Micro may be u, the micro sign or the Greek letter."""
EVERYDAY |= {micro + name: EVERYDAY["u" + name] for micro in "µμ" for name in ("m", "in", "rad")}

ZEROS = {"degC": 273.15, "degF": 255.37222222222223}
"""Where a scale of temperature begins, in kelvin."""
