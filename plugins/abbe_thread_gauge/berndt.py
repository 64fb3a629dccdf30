"""The pitch diameter from the distance m between the probes' centres (EURAMET cg-10).

Each formula stands here once. `equations` writes it into the model that gives the result and that
the certificate prints. `Groove` computes it in mm and radians, for the checks and the planning.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Generic, Literal, assert_never

from abbe_thread_gauge.algebra import Algebra, Equations, Numbers, T, Term

Formula = Literal["berndt", "exact", "approximate", "inch_c"]

_NUMBERS: Algebra[float] = Numbers()
_MOST_ITERATIONS = 200
_SETTLED_MM = 1e-11
_TILT = 1e-5
"""The step of an angle in a numerical derivative, in radians."""


@dataclass(slots=True)
class _Seat(Generic[T]):
    """A probe of the diameter d_D in a groove with the flank angles β and γ."""

    m: T
    probe: T
    pitch: T
    lead: T
    beta: T
    gamma: T
    sign: int
    """+1 for a plug, which has the guide's upper signs, and −1 for a ring."""
    suffix: str = ""
    """Ends the names of this seat's own terms."""

    def plus(self, term: T, other: T) -> T:
        """The guide's ±."""
        return term + other if self.sign > 0 else term - other

    def minus(self, term: T, other: T) -> T:
        """The guide's ∓."""
        return term - other if self.sign > 0 else term + other


def _berndt(by: Algebra[T], seat: _Seat[T]) -> T:
    """Berndt's equations: eq. 4 gives the auxiliary angle θ, and eq. 3 the pitch diameter.

    The first step from θ = 0 is the guide's starting value, eq. 5.
    """
    m, probe, lead, beta, gamma = seat.m, seat.probe, seat.lead, seat.beta, seat.gamma
    c = by.define("c", by.cos((beta - gamma) / 2))
    s = by.define("s", by.sin((beta + gamma) / 2))
    q = by.define("q", by.cos(beta) * by.cos(gamma) / by.sin(beta + gamma))
    theta, w = by.auxiliary_angle(
        seat.suffix,
        root=lambda theta: by.sqrt(1 - (m * by.sin(theta) / (probe * c)) ** 2),
        sine=lambda theta, w: (
            2 * q * s * c * w * probe * lead / (by.pi * m**2),
            seat.minus(by.cos(theta), s * c * w * probe / m),
        ),
    )
    along_axis = q * (seat.pitch - 2 * lead * theta / by.pi)
    return seat.minus(m * by.cos(theta), probe * w * c / s - along_axis)


def _exact(by: Algebra[T], seat: _Seat[T]) -> T:
    """The exact contact of a ball, in which each flank has an auxiliary angle of its own.

    It is the mean of the flanks' diameters, weighted by their tangents. For β = γ it is Berndt's.
    """
    on_beta = _on_one_flank(by, seat, seat.beta, f"{seat.suffix}β")
    on_gamma = _on_one_flank(by, seat, seat.gamma, f"{seat.suffix}γ")
    tan_beta, tan_gamma = by.tan(seat.beta), by.tan(seat.gamma)
    return (on_beta * tan_beta + on_gamma * tan_gamma) / (tan_beta + tan_gamma)


def _on_one_flank(by: Algebra[T], seat: _Seat[T], flank: T, suffix: str) -> T:
    """The pitch diameter of a symmetric groove with this flank angle."""
    m, probe, lead = seat.m, seat.probe, seat.lead
    sine, cosine = by.sin(flank), by.cos(flank)
    theta, w = by.auxiliary_angle(
        suffix,
        root=lambda theta: by.sqrt(1 - (m * by.sin(theta) / probe) ** 2),
        sine=lambda theta, w: (
            cosine * w * probe * lead / (by.pi * m**2),
            seat.minus(by.cos(theta), sine * w * probe / m),
        ),
    )
    at_apex = seat.minus(m * by.cos(theta), probe * w / sine)
    along = (seat.pitch / 2 - lead * theta / by.pi) * by.cot(flank)
    return by.define(f"d{suffix}", seat.plus(at_apex, along))


def _half_angle(by: Algebra[T], seat: _Seat[T]) -> T:
    return by.define("φ", (seat.beta + seat.gamma) / 2)


def _symmetric(by: Algebra[T], seat: _Seat[T], phi: T) -> T:
    """Eq. 1 with no rake correction: d = m ∓ d_D/sin φ ± (P/2) cot φ."""
    return seat.plus(seat.minus(seat.m, seat.probe / by.sin(phi)), seat.pitch / 2 * by.cot(phi))


def _rake(by: Algebra[T], seat: _Seat[T], phi: T) -> T:
    """Eq. 2: A1 = (d_D/2) tan²ψ cos φ cot φ.

    Here tan ψ = l/(π m), from which the guide's own table follows.
    """
    return seat.probe / 2 * (seat.lead / (by.pi * seat.m)) ** 2 * by.cos(phi) * by.cot(phi)


@lru_cache(maxsize=1024)
def equations(
    formula: Formula,
    suffix: str,
    pitch: str,
    starts: int,
    sign: int,
    probe: str = "d_D",
    m: str = "m",
) -> tuple[str, ...]:
    """The equations that define `d<suffix>`, the pitch diameter before any correction.

    They use the names β and γ, and those given as `pitch`, `probe` and `m`.
    """
    lead = Term(pitch) if starts == 1 else starts * Term(pitch)
    seat = _Seat(Term(m), Term(probe), Term(pitch), lead, Term("β"), Term("γ"), sign, suffix)
    by = Equations()
    match formula:
        case "berndt":
            diameter = _berndt(by, seat)
        case "exact":
            diameter = _exact(by, seat)
        case "approximate":
            phi = _half_angle(by, seat)
            diameter = seat.minus(_symmetric(by, seat, phi), _rake(by, seat, phi))
        case "inch_c":
            diameter = _symmetric(by, seat, _half_angle(by, seat))
        case _:
            assert_never(formula)
    by.define(f"d{suffix}", diameter)
    return tuple(by.lines)


@dataclass(frozen=True)
class Groove:
    """A thread's groove in mm and radians. A probe that has no seat in it is a ValueError."""

    pitch: float
    starts: int
    beta: float
    gamma: float
    sign: int
    """+1 for a plug, −1 for a ring."""

    @property
    def half_angle(self) -> float:
        return (self.beta + self.gamma) / 2

    @cached_property
    def best_probe(self) -> float:
        """The diameter that touches the flanks around the pitch cylinder (cg-10, eq. 9 and 10)."""
        slopes = math.tan(self.beta) + math.tan(self.gamma)
        cosines = math.cos(self.beta) + math.cos(self.gamma)
        return 2 * self.pitch * math.tan(self.half_angle) / (slopes * cosines)

    def contact_height(self, probe: float) -> float:
        """How far from the pitch cylinder a probe touches, towards the crests."""
        sharp_crest = self.pitch / 2 / (math.tan(self.beta) + math.tan(self.gamma))
        return (probe / self.best_probe - 1) * sharp_crest

    def berndt(self, m: float, probe: float) -> float:
        """The pitch diameter by cg-10, eq. 3 to 5."""
        _check_apart(m, probe)
        return _berndt(_NUMBERS, self._seat(m, probe))

    def exact(self, m: float, probe: float) -> float:
        """The pitch diameter by the exact contact of a ball."""
        if self.beta == self.gamma:
            return self.berndt(m, probe)
        _check_apart(m, probe)
        return _exact(_NUMBERS, self._seat(m, probe))

    def without_rake(self, m: float, probe: float) -> float:
        """The pitch diameter if the probe were a disc in the axial plane, for any flank angles."""
        centre = probe * math.cos((self.beta - self.gamma) / 2) / math.sin(self.half_angle)
        return m - self.sign * (centre - self.pitch / (math.tan(self.beta) + math.tan(self.gamma)))

    def by_formula(self, formula: Formula, m: float, probe: float) -> float:
        """The pitch diameter. The formulas for equal flanks start from `without_rake` here."""
        match formula:
            case "berndt":
                return self.berndt(m, probe)
            case "exact":
                return self.exact(m, probe)
            case "approximate":
                seat = self._seat(m, probe)
                rake = _rake(_NUMBERS, seat, self.half_angle)
                return seat.minus(self.without_rake(m, probe), rake)
            case "inch_c":
                return self.without_rake(m, probe)
            case _:
                assert_never(formula)

    def with_exact(self, formula: Formula, m: float, probe: float) -> tuple[float, float]:
        """The pitch diameter by a formula, and by the exact contact."""
        exact = self.exact(m, probe)
        if formula == "exact" or (formula == "berndt" and self.beta == self.gamma):
            return exact, exact
        return self.by_formula(formula, m, probe), exact

    def flank_sensitivities(self, formula: Formula, m: float, probe: float) -> tuple[float, float]:
        """∂d/∂β and ∂d/∂γ in mm/rad, by central differences.

        Each is in proportion to how far from the pitch cylinder the probe touches that flank. On
        an asymmetric thread it touches one flank above and one below, so their signs differ.
        """

        def tilted(beta: float, gamma: float) -> float:
            groove = replace(self, beta=self.beta + beta, gamma=self.gamma + gamma)
            return groove.by_formula(formula, m, probe)

        return (
            (tilted(_TILT, 0) - tilted(-_TILT, 0)) / (2 * _TILT),
            (tilted(0, _TILT) - tilted(0, -_TILT)) / (2 * _TILT),
        )

    def centre_distance(self, formula: Formula, pitch_diameter: float, probe: float) -> float:
        """The m that gives a pitch diameter. As ∂d/∂m is near 1, adding the shortfall finds it."""
        m = pitch_diameter - self.without_rake(0, probe)
        for _ in range(_MOST_ITERATIONS):
            shortfall = pitch_diameter - self.by_formula(formula, m, probe)
            m += shortfall
            if abs(shortfall) < _SETTLED_MM:
                return m
        raise ValueError("the probe has no seat in the groove")

    def _seat(self, m: float, probe: float) -> _Seat[float]:
        lead = self.starts * self.pitch
        return _Seat(m, probe, self.pitch, lead, self.beta, self.gamma, self.sign)


def _check_apart(m: float, probe: float) -> None:
    if m <= probe:
        raise ValueError("the probes would touch each other")
