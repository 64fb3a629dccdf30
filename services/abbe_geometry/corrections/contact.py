"""How far two elastic bodies close under a force, after Hertz. Forces in N, lengths in mm.

`compliance` is V1 + V2, with the V of each body from `compliance_of`.
"""

import math

# The squared ratio of a contact ellipse's axes lies between this and 1.
_NARROWEST_ELLIPSE = 1e-30
# Each step leaves at most a quarter of that ratio's error, so the last bit is reached before this.
_MOST_STEPS = 40
_LAST_BITS = 1e-15


def compliance_of(modulus: float, poisson_ratio: float) -> float:
    """V = (1 − ν²)/(πE) in mm²/N, for a modulus in MPa."""
    return (1 - poisson_ratio**2) / (math.pi * modulus)


def point_contact(force: float, compliance: float, curvature_a: float, curvature_b: float) -> float:
    """The closure of one contact whose gap is A x² + B y².

    A and B are each the sum of 1/D over both bodies, in one of two perpendicular planes, with a
    hollow surface negative. So a sphere D on a plane has (1/D, 1/D), and inside a ring D′ it has
    (1/D, 1/D − 1/D′). Both must be above zero.

    In Carlson's integrals, with m the squared ratio of the contact ellipse's axes, the major
    semi-axis a has a³ = F V R_D(0, m, 1)/(2A), and the closure is 3 F V R_F(0, m, 1)/(2a).
    """
    least, most = sorted((curvature_a, curvature_b))
    if least <= 0:
        raise ValueError("the bodies do not touch in a point")
    if not force:
        return 0.0
    r_f, r_d = _complete_integrals(_squared_axis_ratio(least, most))
    load = 1.5 * force * compliance
    semi_axis = math.pow(load * r_d / (3 * least), 1 / 3)
    return load * r_f / semi_axis


def _squared_axis_ratio(least: float, most: float) -> float:
    """The root m of R_D(0, 1, m)/R_D(0, m, 1) = B/A; 1 for a circular contact.

    As m R_D(0, 1, m) = 3 R_F(0, m, 1) − R_D(0, m, 1), it is the fixed point of
    m = (A/B)(3 R_F/R_D − 1).
    """
    m = 1.0
    for _ in range(_MOST_STEPS):
        r_f, r_d = _complete_integrals(m)
        earlier, m = m, max(least / most * (3 * r_f / r_d - 1), _NARROWEST_ELLIPSE)
        if math.isclose(m, earlier, rel_tol=_LAST_BITS):
            break
    return m


def _complete_integrals(m: float) -> tuple[float, float]:
    """R_F(0, m, 1) = K and R_D(0, m, 1) = 3 (K − E)/(1 − m), by the arithmetic-geometric mean.

    From a₀ = 1, g₀ = √m and c₀² = 1 − m, K = π/(2 a∞) and K − E = K Σ 2ⁿ⁻¹ cₙ². The terms are kept
    over c₀², so that nothing cancels at m = 1. SciPy has both, but takes longer to load than a
    whole calibration takes to run.
    """
    arithmetic, geometric, c_squared = 1.0, math.sqrt(m), 1 - m
    term = total = 0.5
    while term > _LAST_BITS:
        arithmetic, geometric = (arithmetic + geometric) / 2, math.sqrt(arithmetic * geometric)
        shrinking = c_squared / (4 * arithmetic) ** 2
        c_squared *= shrinking
        term *= 2 * shrinking
        total += term
    r_f = math.pi / (2 * arithmetic)
    return r_f, 3 * r_f * total


def line_contact(force: float, compliance: float, diameter: float, length: float) -> float:
    """The closure of a plane and the axis of a cylinder that touch over `length`.

    It is (F V/l)(1 + ln(2 l³/(F V D))), and zero with no force. This is the formula of Puttock and
    Thwaite (1969). Others differ from it by tens of per cent.
    """
    if not force:
        return 0.0
    strain = compliance * force / length
    return strain * (1 + math.log(2 * length**2 / (strain * diameter)))
