"""The correction A2 for the measuring force (cg-10, clause 6)."""

import math

from abbe.plugin import ArtefactModel, InputError, in_words, value_in
from abbe_geometry import force_correction, point_contact
from abbe_geometry.contact import FORCE_LABEL, note_no_correction
from abbe_thread_gauge.measurement import ThreadMeasurement

# As a rectangular half-width, this gives the 0.02 µm on 0.24 µm of the guide's example 7.3.6.
_DOUBT = 0.15


def ball_in_groove(force: float, compliance: float, ball: float, half_angle: float) -> float:
    """The closure of a ball in a V-groove on both sides of the gauge, in mm (eq. 8 and 8a)."""
    on_flat = point_contact(force, compliance, 1 / ball, 1 / ball)
    return 2 * math.pow(math.sin(half_angle), -5 / 3) * math.pow(0.5, 2 / 3) * on_flat


def add_force(
    model: ArtefactModel, given: ThreadMeasurement, ball: float, half_angle: float
) -> str:
    """Add A2 if there is one. Gives its term in the pitch diameter's equation."""
    force = f"{in_words(given.force)}; " if given.force else ""
    term = " + A2" if given.kind == "plug" else " - A2"
    if given.force_correction:
        model.add_input("A2", given.force_correction, "Correction to zero force")
        size = in_words(given.force_correction)
        model.details[FORCE_LABEL] = f"{force}corrected to zero force by the stated {size}"
        return term
    if given.formula == "inch_c":
        model.details[FORCE_LABEL] = (
            f"{force}not corrected: the wires' size holds under the same load"
        )
        return ""
    if given.force is None or not given.force.estimate:
        note_no_correction(model, given.force)
        return ""
    if given.over_wires or given.probe_shape == "wire":
        raise InputError(
            "force_correction",
            "the guide's formula holds for balls, not for wires; state the correction for this "
            "force, or use the formula inch_c for wires that were calibrated under load",
        )
    probe, gauge = given.probe_material, given.gauge_material
    if probe is None or gauge is None:
        raise InputError(
            "gauge_material" if probe else "probe_material",
            "the force correction needs it, such as 'steel' or 'ruby'; add it",
        )
    if given.method == "centre_distance" and given.kind == "plug" and not given.probe_shape:
        model.warnings.append(
            "The force correction is that of balls, and too large for wires; set probe_shape."
        )
    compliance = probe.compliance("probe_material") + gauge.compliance("gauge_material")
    closure = ball_in_groove(value_in(given.force, "N"), compliance, ball, half_angle)
    model.add_input(
        "A2", force_correction(closure, _DOUBT * closure, given.force), "Correction to zero force"
    )
    model.details[FORCE_LABEL] = (
        f"{force}corrected to zero force by {1000 * closure:.2f} µm, after Hertz, "
        f"for balls of {probe} on {gauge}"
    )
    return term
