"""From the reading ΔL to the distance m between the probes' centres (cg-10, 7.3.2 and 7.4.2)."""

from typing import NamedTuple

from abbe.plugin import Quantity, value_in
from abbe_thread_gauge.measurement import ThreadMeasurement
from abbe_thread_gauge.probing.setup import Setup
from abbe_thread_gauge.probing.stylus import stylus_constant


class _Offset(NamedTuple):
    """m = ΔL + stylus·C + probe·d_D. Each factor is +1, 0 or −1."""

    stylus: int
    probe: int


def _offset(given: ThreadMeasurement) -> _Offset:
    if given.over_wires:
        return _Offset(stylus=0, probe=-1)
    if given.method == "two_ball":
        return _Offset(stylus=-given.sign, probe=given.sign)
    return _Offset(stylus=0, probe=0)


def signed(factor: int, term: str) -> str:
    """A term times +1, 0 or −1, to follow another in an equation."""
    return {1: f" + {term}", 0: "", -1: f" - {term}"}[factor]


def centre_distance(setup: Setup, reading: Quantity) -> float:
    """The estimate of m in mm, before any correction."""
    offset = _offset(setup.given)
    stylus = offset.stylus * stylus_constant(setup.given)
    return value_in(reading, "mm") + stylus + offset.probe * setup.probe_size


def centre_distance_expression(given: ThreadMeasurement, reading: str, probe_name: str) -> str:
    """m as an expression of the named reading, scaled to the gauge's size at 20 °C."""
    offset = _offset(given)
    stylus, probe = signed(offset.stylus, "C"), signed(offset.probe, "d_D")
    if given.thermal is None:
        return f"{reading}{stylus}{probe}"
    if given.method != "two_ball":
        return f"{reading}*f_s/f_g{signed(offset.probe, probe_name)}"
    if probe_name == "d_D" or given.setting_ring:
        # A constant from a setting ring is the stylus's whole size at the time, balls included.
        return f"({reading}{stylus})*f_s/f_g{signed(offset.probe, probe_name)}"
    # The balls have an expansion of their own. C − d_D is the bar between their centres.
    return f"({reading}{stylus}{probe})*f_s/f_g"


def reading_expression(given: ThreadMeasurement, m: str) -> str:
    """The reverse, at 20 °C: the reading for an expression of m."""
    offset = _offset(given)
    return f"{m}{signed(-offset.stylus, 'C')}{signed(-offset.probe, 'd_D')}"
