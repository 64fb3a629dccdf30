"""Whether the probe suits the thread, and the readings the gauge."""

import math

from abbe.plugin import (
    ArtefactModel,
    InputError,
    Quantity,
    in_words,
    uncertainty_in,
    uncertainty_of_sum,
    value_in,
)
from abbe_thread_gauge.berndt import Groove
from abbe_thread_gauge.measurement import ThreadMeasurement
from abbe_thread_gauge.probing.setup import Setup
from abbe_thread_gauge.threads.thread import Thread

# How far the straight flanks of the basic profile reach from the pitch cylinder, in pitches:
# towards the root and towards the crest, of an external thread.
_SIXTY = (0.2165, 0.3248)
_FLANKS = {
    **dict.fromkeys(("M", "MJ", "UN", "UNJ", "STI", "American National"), _SIXTY),
    **dict.fromkeys(("G", "Rp", "PF", "PS", "Whitworth"), (0.2462, 0.2462)),
    **dict.fromkeys(("Tr", "Acme"), (0.25, 0.25)),
    "Stub Acme": (0.15, 0.15),
    "S": (0.375, 0.375),
    "Pg": (0.24, 0.24),
}
_MICROINCH = 25.4e-6
_LEAST_OF_NOTE = 1e-5
"""No pitch diameter is known to 0.01 µm, even if its inputs are stated as exact."""
# A gauge's root is cleared, so a probe may sit this much deeper than the basic profile goes.
_CLEARED_ROOT = 1.3
# No groove holds a probe outside these multiples of the best size, whatever its profile.
_SMALLEST_PROBE, _LARGEST_PROBE = 0.3, 2
# A contact so many pitches from the pitch cylinder is near the end of the flank.
_NEAR_THE_END = 0.2
# Another probe is better if it is nearer to the best size by this share of its diameter.
_NOTABLY_NEARER = 0.01
_LARGEST_DIAMETER_MM = 10_000
# A contribution dominates at so many times that of the reading and the probe.
_DOMINANT = 1.5
# No tolerance class of ISO 965-1 puts a gauge farther from its basic size than this × √P, in mm.
_USUAL_OFFSET = 0.3


def best_of(given: ThreadMeasurement, thread: Thread, groove: Groove) -> Quantity:
    """Of the probes that can be used, the nearest to the best size."""

    def unsuitability(probe: Quantity) -> tuple[bool, bool, float]:
        size = value_in(probe, "mm")
        hidden = _lies_below_crests(given, thread, groove, size)
        return _misses_flanks(thread, groove, size), hidden, abs(size - groove.best_probe)

    return min(given.probe_set, key=unsuitability)


def _misses_flanks(thread: Thread, groove: Groove, probe: float) -> bool:
    rootward, crestward = _FLANKS.get(thread.series, (math.inf, math.inf))
    if groove.sign < 0:  # A ring has its root where a plug has its crest.
        rootward, crestward = crestward, rootward
    height = groove.contact_height(probe) / groove.pitch
    on_flanks = -_CLEARED_ROOT * rootward <= height <= crestward
    return not (on_flanks and _SMALLEST_PROBE <= probe / groove.best_probe < _LARGEST_PROBE)


def _lies_below_crests(
    given: ThreadMeasurement, thread: Thread, groove: Groove, probe: float
) -> bool:
    nominal = thread.rough_pitch_diameter
    if not (given.over_wires and thread.major_diameter and nominal):
        return False
    return nominal - groove.without_rake(0, probe) + probe < thread.major_diameter


def check_probe(model: ArtefactModel, setup: Setup, field: str) -> None:
    """Refuse a probe that misses the flanks, and warn of one that may. `field` gave its size."""
    given, thread, groove, probe = setup.given, setup.thread, setup.groove, setup.probe_size
    best = f"the best size is {setup.best_size}"
    if _misses_flanks(thread, groove, probe):
        raise InputError(field, f"a probe of {probe:g} mm cannot touch the flanks; {best}")
    height = groove.contact_height(probe) / groove.pitch
    if abs(height) > _NEAR_THE_END:
        where = "crests" if height > 0 else "root"
        model.warnings.append(f"The probe touches the flanks close to the {where}; {best}.")
    if _lies_below_crests(given, thread, groove, probe):
        model.warnings.append(
            "Wires this thin do not stand above full crests, so the anvils may touch those instead."
        )
    if given.readings and given.probe_set:
        better = best_of(given, thread, groove)
        nearer = abs(probe - groove.best_probe) - abs(value_in(better, "mm") - groove.best_probe)
        if nearer > _NOTABLY_NEARER * probe:
            model.warnings.append(f"The set has a better probe, of {in_words(better)}; {best}.")


def checked_diameter(model: ArtefactModel, setup: Setup, m: float, place: str) -> float:
    """The pitch diameter in mm, compared with the nominal one. `place` names a section."""
    try:
        diameter, _ = setup.groove.with_exact(setup.given.formula, m, setup.probe_size)
    except ValueError:
        diameter = 0.0
    if not 0 < diameter < _LARGEST_DIAMETER_MM:
        raise InputError(
            "reading", "with it the probes have no seat in this thread; check it and its unit"
        )
    thread = setup.thread
    nominal, usual = thread.rough_pitch_diameter, usual_offset(thread)
    if nominal is None or abs(diameter - nominal) <= usual:
        return diameter
    found, expected = (setup.given.size_in_words(each, 3) for each in (diameter, nominal))
    words = f"a pitch diameter of {found}, where about {expected} is nominal"
    if abs(diameter - nominal) > max(2 * thread.pitch, 4 * usual):
        raise InputError(
            "reading", f"it gives {words}; check it, its unit, the kind and the method"
        )
    readings = f"The readings at {place}" if place else "The readings"
    model.warnings.append(f"{readings} give {words}; check them, the probe and the method.")
    return diameter


def usual_offset(thread: Thread) -> float:
    """How far a gauge may lie from the basic size, in mm.

    It is twice as far if that size is only estimated, and for the wide classes of Acme threads.
    """
    offset = _USUAL_OFFSET * math.sqrt(thread.pitch)
    if thread.pitch_diameter is None or thread.series.endswith("Acme"):
        return 2 * offset
    return offset


def check_formula(model: ArtefactModel, setup: Setup, m: float) -> None:
    """Warn if the exact contact gives a notably different pitch diameter."""
    diameter, exact = setup.groove.with_exact(setup.given.formula, m, setup.probe_size)
    gap = abs(exact - diameter)
    if gap <= _LEAST_OF_NOTE:
        return
    direction = "larger" if exact > diameter else "smaller"
    if setup.given.formula == "inch_c":
        if gap > known_uncertainty(setup) / 3:
            model.warnings.append(
                f"The C convention neglects the rake of the wires. With it, the pitch diameter is "
                f"{1000 * gap:.2f} µm ({gap / _MICROINCH:.0f} µin) {direction}, which matters "
                "beside the uncertainty. To correct for it, set formula to berndt."
            )
    elif gap > _of_reading_and_probe(setup) / 3:
        model.warnings.append(
            f"The exact contact gives a pitch diameter {1000 * gap:.2f} µm {direction} than the "
            "formula used, which matters beside the uncertainty. To use it, set formula to exact."
        )


def check_unmeasured_angles(model: ArtefactModel, setup: Setup, contribution: float) -> None:
    """Warn if the unmeasured flank angles, with this contribution in mm, dominate the budget."""
    if contribution <= _LEAST_OF_NOTE or contribution <= _DOMINANT * _of_reading_and_probe(setup):
        return
    # No probe touches both flanks of an asymmetric thread on the pitch cylinder.
    mend = "Measure the angles."
    if setup.thread.is_symmetric:
        mend = f"Measure the angle, or use a probe nearer to {setup.best_size} (cg-10, 7.3.7)."
    if setup.given.flank_angle_tolerance is None:
        mend += " Its tolerance is from a single secondary copy of the standard; check that too."
    model.warnings.append(
        f"The unmeasured flank angle adds {1000 * contribution:.2f} µm to the standard uncertainty "
        f"and dominates it. {mend}"
    )


def probe_sensitivity(setup: Setup) -> float:
    """|∂d/∂d_D| with no rake, for a reading that includes the wires or else is of their centres."""
    in_groove = abs(setup.groove.without_rake(0, 1) - setup.groove.without_rake(0, 0))
    return in_groove + 1 if setup.given.over_wires else in_groove


def known_uncertainty(setup: Setup) -> float:
    """u(d) in mm from the reading, the probe and the user's terms: a lower bound of the whole."""
    given, of_probe = setup.given, uncertainty_in(setup.probe, "mm")
    by_probe = probe_sensitivity(setup) * of_probe
    if given.method == "two_ball":
        by_probe -= of_probe
    by_the_rest = uncertainty_of_sum([_best_reading(given), *given.corrections], "mm")
    return math.hypot(by_probe, by_the_rest)


def _of_reading_and_probe(setup: Setup) -> float:
    return uncertainty_of_sum([_best_reading(setup.given), setup.probe], "mm")


def _best_reading(given: ThreadMeasurement) -> Quantity:
    return min(given.readings, key=lambda reading: uncertainty_in(reading, "mm"))
