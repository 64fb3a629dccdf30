"""The flank angles β and γ: measured, or nominal within their tolerance."""

import math

from abbe.plugin import (
    ArtefactModel,
    Correlation,
    InputError,
    Output,
    Quantity,
    in_words,
    value_in,
)
from abbe_thread_gauge.designation import Thread
from abbe_thread_gauge.measurement import ThreadMeasurement


def add_angles(
    model: ArtefactModel, given: ThreadMeasurement, thread: Thread
) -> tuple[float, float]:
    """Define β and γ, and give their estimates in radians."""
    if given.flank_angles:
        field, estimates = "flank_angles", _measured_flanks(model, given, given.flank_angles)
    elif given.thread_angle:
        field, estimates = "thread_angle", _measured_thread_angle(model, given.thread_angle, thread)
    else:
        field, estimates = "", _within_tolerance(model, given.flank_angle_tolerance, thread)
    if field and given.flank_angle_tolerance:
        model.warnings.append(
            "The flank angle tolerance was not used, since the angle was measured."
        )
    off = max(abs(a - b) for a, b in zip(estimates, thread.flank_angles, strict=True))
    if off > 5 or min(estimates) < 0.1:
        beta, gamma = thread.flank_angles
        raise InputError(
            field,
            f"this is far from the nominal flank angles {beta:g}° and {gamma:g}°, whose sum is the "
            "thread angle; check the value, its unit and the order",
        )
    if off > 1.5:
        model.warnings.append(f"A flank angle is {off:.1f}° from its nominal value; check it.")
    return math.radians(estimates[0]), math.radians(estimates[1])


def _measured_flanks(
    model: ArtefactModel, given: ThreadMeasurement, flanks: list[Quantity]
) -> tuple[float, float]:
    beta, gamma = flanks
    model.add_input("β", beta, "Flank angle β")
    model.add_input("γ", gamma, "Flank angle γ")
    model.details["Flank angles"] = f"measured: {in_words(beta)} and {in_words(gamma)}"
    if not (beta.is_exact or gamma.is_exact):
        if given.flank_angle_correlation:
            model.correlations.append(Correlation(a="β", b="γ", r=given.flank_angle_correlation))
        _report(model, "thread_angle", "β + γ", "Thread angle", beta.unit)
        _report(model, "flank_angle_beta", "β", "Flank angle β", beta.unit)
        _report(model, "flank_angle_gamma", "γ", "Flank angle γ", gamma.unit)
    return value_in(beta, "deg"), value_in(gamma, "deg")


def _measured_thread_angle(
    model: ArtefactModel, angle: Quantity, thread: Thread
) -> tuple[float, float]:
    if thread.flank_angles[0] != thread.flank_angles[1]:
        raise InputError("thread_angle", "it does not fix an asymmetric thread; give flank_angles")
    model.add_input("α", angle, "Thread angle")
    model.equations += ["β = α/2", "γ = α/2"]
    model.details["Thread angle"] = f"measured: {in_words(angle)}; the flanks are assumed equal"
    if not angle.is_exact:
        _report(model, "thread_angle", "α", "Thread angle", angle.unit)
    return value_in(angle, "deg") / 2, value_in(angle, "deg") / 2


def _within_tolerance(
    model: ArtefactModel, tolerance: Quantity | None, thread: Thread
) -> tuple[float, float]:
    """One rectangular input, common to both flanks (cg-10, 4.2.1)."""
    beta, gamma = thread.flank_angles
    deviation, words = "", ""
    if tolerance:
        spread = Quantity(value=0, unit=tolerance.unit, half_width=tolerance.estimate)
        model.add_input("δφ", spread, "Deviation of the flank angles")
        deviation, words = " + δφ", f", within ±{in_words(tolerance)}"
    model.equations += [f"β = {beta:.12g}[deg]{deviation}", f"γ = {gamma:.12g}[deg]{deviation}"]
    model.details["Flank angles"] = (
        f"not measured: assumed to be {beta:.6g}° and {gamma:.6g}°{words}"
    )
    return beta, gamma


def _report(model: ArtefactModel, name: str, expression: str, words: str, unit: str) -> None:
    model.equations.append(f"{name} = {expression}")
    model.outputs.append(Output(name=name, unit=unit, description=words, auxiliary=True))
