"""The three-wire model of a thread plug, as Abbe and its peers are given it."""

import math

import suncal

from abbe_thread_gauge import berndt

# The M64x6 plug of EURAMET cg-10, 7.4.4, in mm and radians: estimate and standard uncertainty.
NORMAL = {
    "L": (65.2993, 4e-4),
    "d_D": (3.464, 2e-4),
    "P": (6.004, 1e-3),
    "a": (math.radians(59.7), 7.6e-4),
}
RECTANGULAR = {"A2": (7e-4, 1e-4), "B": (0.0, 2e-4)}
SIMPLE = (
    "d2 = L - d_D - d_D/sin(a/2) + P/2/tan(a/2)"
    " - d_D/2*(P/(pi*(L - d_D)))**2*cos(a/2)/tan(a/2) + A2 + B"
)
INPUTS = NORMAL | {
    name: {"value": x, "standard_uncertainty": u, "distribution": "rectangular"}
    for name, (x, u) in RECTANGULAR.items()
}
"""As the library takes them."""
BERNDT = "\n".join(
    [
        "m = L - d_D; β = a/2; γ = a/2; d2 = d0 + A2 + B",
        *berndt.equations("berndt", "0", "P", 1, 1),
    ]
)


def simple(library, L, d_D, P, a, A2, B):
    m, half = L - d_D, a / 2
    tangent = library.tan(half)
    rake = d_D / 2 * (P / (math.pi * m)) ** 2 * library.cos(half) / tangent
    return m - d_D / library.sin(half) + P / 2 / tangent - rake + A2 + B


def suncal_model():
    model = suncal.Model(SIMPLE)
    for name, (x, u) in NORMAL.items():
        model.var(name).measure(x).typeb(std=u)
    for name, (x, u) in RECTANGULAR.items():
        model.var(name).measure(x).typeb(dist="uniform", a=u * math.sqrt(3))
    return model
