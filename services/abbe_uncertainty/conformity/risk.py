"""The global risks of inspecting a process (JCGM 106, 9.5)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from abbe.errors import InputError
from abbe_uncertainty.conformity.decision import Limits
from abbe_uncertainty.gum.coverage import normal_below

_REACH = 9.0
"""In standard uncertainties; a normal error is never larger in double precision."""
_PROCESS_REACH = 40
"""In standard deviations of the process, which may have the long tail of a gamma distribution."""
_PROCESS_MARKS = (-8, -3, 0, 3, 8, 30)
"""In those too: the integral is split there, so that it cannot step over a narrow process."""
# The errors allowed in the integrals, far below the least risk of 1e-9 that may be asked for.
_ABSOLUTE_ERROR = 1e-15
_RELATIVE_ERROR = 1e-9
_MOST_ITERATIONS = 500


@dataclass(frozen=True)
class Process(ABC):
    """The distribution of the true values of the items that are inspected."""

    mean: float
    standard_deviation: float

    @abstractmethod
    def below(self, value: float) -> float:
        """The distribution function."""

    def fraction(self, low: float, high: float) -> float:
        """The fraction of the process between two values; zero if they are crossed."""
        if not low < high:
            return 0.0
        return self.below(high) - self.below(low)


class NormalProcess(Process):
    def below(self, value: float) -> float:
        return normal_below((value - self.mean) / self.standard_deviation)


class GammaProcess(Process):
    def below(self, value: float) -> float:
        """Its shape is α = (ȳ/s)² and its rate λ = ȳ/s² (B.3). It has no negative values."""
        from scipy.special import gammainc

        shape = (self.mean / self.standard_deviation) ** 2
        rate = self.mean / self.standard_deviation**2
        return float(gammainc(shape, rate * max(0, value)))


@dataclass(frozen=True)
class Inspection:
    """Each item of a process is measured once, with a normal error."""

    process: Process
    tolerance: Limits
    standard_uncertainty: float

    def consumer_risk(self, guard_band: float) -> float:
        """R_C, the probability that an item does not conform and is accepted (9.5.2)."""
        lower, upper = self.tolerance
        fraction = self.process.fraction

        def bad_but_accepted(low: float, high: float) -> float:
            return fraction(low, min(high, lower)) + fraction(max(low, upper), high)

        return self._over_errors(guard_band, bad_but_accepted)

    def producer_risk(self, guard_band: float) -> float:
        """R_P, the probability that an item conforms and is rejected (9.5.2)."""
        lower, upper = self.tolerance
        fraction = self.process.fraction

        def good_but_rejected(low: float, high: float) -> float:
            return fraction(lower, min(upper, low)) + fraction(max(lower, high), upper)

        return self._over_errors(guard_band, good_but_rejected)

    def guard_band_for(self, risk: Callable[[float], float], target: float) -> float:
        """The guard band at which one of the two risks is `target`; refused if there is none."""
        from scipy.optimize import brentq

        lower, upper = self.tolerance
        process, u = self.process, self.standard_uncertainty
        farthest = max(
            abs(limit - process.mean) for limit in (lower, upper) if math.isfinite(limit)
        )
        reach = farthest + _PROCESS_REACH * process.standard_deviation + _REACH * u
        bracket = (-reach, min(reach, (upper - lower) / 2))
        least, most = sorted(map(risk, bracket))
        if not least < target < most:
            raise InputError(
                "", f"no guard band gives this risk, which is at most {most:.3g}; ask for less"
            )

        def excess(guard_band: float) -> float:
            return risk(guard_band) - target

        return float(brentq(excess, *bracket, xtol=_RELATIVE_ERROR * u, maxiter=_MOST_ITERATIONS))

    def _over_errors(self, guard_band: float, fraction: Callable[[float, float], float]) -> float:
        """∫ φ(z) f(A_L − u z, A_U − u z) dz: with an error u z, those true values are accepted."""
        from scipy.integrate import quad  # Slow to import, and needed here alone.

        low, high = self.tolerance.narrowed(guard_band)
        u, process = self.standard_uncertainty, self.process

        def integrand(z: float) -> float:
            density = math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
            return density * fraction(low - u * z, high - u * z)

        # The integrand bends where an acceptance limit crosses a tolerance limit or the process.
        marks = [*self.tolerance, 0.0]
        marks += [process.mean + n * process.standard_deviation for n in _PROCESS_MARKS]
        stops = {-_REACH, 0.0, _REACH}
        for limit in (low, high):
            for mark in marks:
                bend = (limit - mark) / u
                if abs(bend) < _REACH:
                    stops.add(bend)
        return sum(
            quad(integrand, a, b, epsabs=_ABSOLUTE_ERROR, epsrel=_RELATIVE_ERROR, full_output=True)[
                0
            ]
            for a, b in pairwise(sorted(stops))
        )
