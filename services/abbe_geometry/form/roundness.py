"""Roundness from polar traces.

A trace holds deviations that are tiny beside the part's size, so its reference is the limaçon
r + a cos θ + b sin θ, which is linear in its parameters. A trace of radii is geometry instead, and
gets a true circle.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from abbe.errors import InputError, within
from abbe.work import stop_if_abandoned
from abbe_geometry.fits.cloud import Array
from abbe_geometry.fits.zones import linear_step
from abbe_geometry.form.filters import FILTERS, lone_spikes
from abbe_geometry.form.findings import Finding, Resampled, Spike
from abbe_geometry.form.polar import PolarCircle, one_turn, wide_gap
from abbe_geometry.form.resampling import largest_gap, resample
from abbe_geometry.form.separation import Spectrum, separate
from abbe_geometry.form.traces import (
    POINTS_A_WAVE,
    Form,
    Settings,
    Trace,
    check_gap,
    check_length,
    coarseness,
    from_reference,
)

_HIGHEST_HARMONIC = 500
# Size and eccentricity are the harmonics 0 and 1, so form begins with the oval.
_LOWEST_HARMONIC = 2
# A spline still follows a trace across so many mean steps, as where two values are missing.
_MOST_STEPS_IN_A_GAP = 3.1
# Off centre by this share of its radius, a part's angles differ from the spindle's by 1°.
_MOST_ECCENTRICITY = 0.02
# A circle that touches an oval at two opposite points could slide between them. This weight on the
# form error picks one of those circles.
_TIE = 1e-6


@dataclass(frozen=True, kw_only=True)
class _Profile:
    """The separated and filtered deviations from the least-squares limaçon. Angles are radians."""

    deviations: Array
    angles: Array
    centre: Array
    harmonics: Array | None
    spindle_deviations: Array | None = None
    findings: list[Finding]


def roundness_of(traces: list[Trace], settings: Settings) -> Form:
    """The deviations from the reference circle, of one trace or of several to be separated."""
    turns, degrees, is_even = _turns_of(traces)
    if settings.cutoff and settings.cutoff < _LOWEST_HARMONIC:
        raise InputError("cutoff", "give it in undulations per revolution, such as 50")
    if traces[0].radii:
        form = _of_radii(turns, np.radians(degrees), is_even, settings)
    else:
        form = _of_deviations(turns, np.radians(degrees), is_even, settings)
    if not is_even:
        form = replace(form, findings=wide_gap(degrees) + form.findings)
    return replace(form, deviations=from_reference(form.deviations, settings.criterion))


def _turns_of(traces: list[Trace]) -> tuple[Array, Array, bool]:
    """A row of values for each trace, their angles in degrees, and whether the steps are equal."""
    turns, first = [], traces[0]
    for index, trace in enumerate(traces):
        with within(f"traces[{index}]"):
            check_length(trace)
            values, degrees, is_even = one_turn(trace)
            turns.append(values)
            if len(values) != len(turns[0]) or not np.array_equal(trace.positions, first.positions):
                raise InputError("", "every trace needs the same angles as the first")
            if trace.radii != first.radii:
                raise InputError("radii", "either every trace is of radii, or none is")
    return np.array(turns), degrees, is_even


def _of_deviations(turns: Array, angles: Array, is_even: bool, settings: Settings) -> Form:
    if is_even:
        profile = _at_equal_steps(turns, angles, settings)
        positions = None
    else:
        profile = _at_unequal_steps(turns, angles, settings)
        positions = np.degrees(profile.angles)
    deviations, centre = profile.deviations, profile.centre
    if settings.criterion != "least_squares":
        basis = np.array([np.cos(profile.angles), np.sin(profile.angles)])
        step = linear_step(deviations, -basis, settings.criterion, tie=_TIE)
        deviations, centre = deviations - step @ basis, centre + step
    return Form(
        deviations=deviations,
        positions=positions,
        centre=centre,
        harmonics=profile.harmonics,
        spindle_deviations=profile.spindle_deviations,
        findings=profile.findings,
    )


def _of_radii(turns: Array, angles: Array, is_even: bool, settings: Settings) -> Form:
    """Fit a true circle to the points that the radii give, after any separation and filter."""
    if turns.min() <= 0:
        raise InputError("traces", "a radius must be above zero; these may be deviations")
    circles = [PolarCircle.fitted(each, angles) for each in turns]
    first = circles[0]
    deviations = np.array([each.deviations for each in circles])
    if settings.separation:
        # The spindle's error goes with the spindle's angle, which is not quite the part's.
        if max(math.hypot(*each.centre) / each.radius for each in circles) > _MOST_ECCENTRICITY:
            raise InputError(
                "separation",
                f"the part is off centre by more than {100 * _MOST_ECCENTRICITY:g} % of its "
                "radius, which distorts the angles; centre it",
            )
    elif is_even:
        # Equal steps of the spindle are not quite equal ones around a part that is off centre.
        angles, deviations = resample(first.angles, deviations, period=math.tau)
    else:
        angles = first.angles
    if is_even:
        profile = _at_equal_steps(deviations, angles, settings)
    else:
        profile = _at_unequal_steps(deviations, angles, settings)
    if not (settings.cutoff or settings.separation):
        # The resampled trace gave the harmonics. The form is that of the points as measured.
        profile = replace(
            profile, deviations=first.deviations, centre=np.zeros(2), angles=first.angles
        )
    radius = float(np.mean([each.radius for each in circles]))
    final = PolarCircle.fitted(radius + profile.deviations, profile.angles, settings.criterion)
    return Form(
        deviations=final.deviations,
        positions=np.degrees(profile.angles),
        centre=first.centre + profile.centre + final.centre,
        diameter=2 * final.radius,
        harmonics=profile.harmonics,
        spindle_deviations=profile.spindle_deviations,
        findings=profile.findings,
    )


def _at_equal_steps(turns: Array, angles: Array, settings: Settings) -> _Profile:
    """The limaçon is the harmonics 0 and 1: a = 2 Σ r cos θ/n and b = 2 Σ r sin θ/n."""
    count = len(angles)
    spectra = np.array([_spectrum(each) for each in turns])
    centre = 2 * np.array([np.cos(angles), np.sin(angles)]) @ turns[0] / count
    findings = _spikes([_values(each, count) for each in spectra], angles)
    angles_rise = bool(angles[1] > angles[0])
    separated = separate(spectra, settings.separation, settings.indexing, angles_rise)
    findings += separated.findings
    passed = np.ones(len(separated.part))
    if settings.cutoff:
        passed = FILTERS[settings.filter].transmission(np.arange(len(passed)) / settings.cutoff)
        findings += coarseness(count / settings.cutoff)
    spindle_deviations = None
    if separated.spindle is not None:
        spindle_deviations = _values(separated.spindle * passed, count)
    return _Profile(
        deviations=_values(separated.part * passed, count),
        angles=angles,
        centre=centre,
        harmonics=_amplitudes(separated.part, count),
        spindle_deviations=spindle_deviations,
        findings=findings,
    )


def _at_unequal_steps(turns: Array, angles: Array, settings: Settings) -> _Profile:
    """The limaçon by least squares at the true angles. A filter or a separation resamples."""
    design = np.column_stack([np.ones(len(angles)), np.cos(angles), np.sin(angles)])
    limacons = np.linalg.lstsq(design, turns.T, rcond=None)[0]
    deviations, centre = turns - (design @ limacons).T, limacons[1:, 0]
    gap = largest_gap(angles, math.tau)
    is_dense = gap <= _MOST_STEPS_IN_A_GAP * math.tau / len(angles)
    even, resampled = resample(angles, deviations, period=math.tau)
    if not (settings.cutoff or settings.separation or len(turns) > 1):
        harmonics = None
        if is_dense:
            harmonics = _amplitudes(_spectrum(resampled[0]), len(even))
        return _Profile(
            deviations=deviations[0],
            angles=angles,
            centre=centre,
            harmonics=harmonics,
            findings=_spikes(deviations, angles),
        )
    with within("traces[0]"):
        if settings.cutoff:
            check_gap(math.degrees(gap), 360 / settings.cutoff, "°")
        elif not is_dense:
            raise InputError(
                "positions",
                f"a gap of {math.degrees(gap):.3g}° is too wide to resample the traces for a "
                "separation; measure at equal steps, or give a cutoff",
            )
    profile = _at_equal_steps(resampled, even, settings)
    findings = [Resampled(len(even), math.degrees(gap)), *profile.findings]
    # With enough points on average, there may still be too few in the widest gap.
    if settings.cutoff and len(even) / settings.cutoff >= POINTS_A_WAVE:
        findings += coarseness(math.tau / settings.cutoff / gap)
    return replace(profile, centre=centre + profile.centre, findings=findings)


def _spectrum(values: Array) -> Spectrum:
    """Of the form, without the size and the eccentricity."""
    stop_if_abandoned()
    spectrum = np.fft.rfft(values)
    spectrum[:_LOWEST_HARMONIC] = 0
    return spectrum


def _values(spectrum: Spectrum, count: int) -> Array:
    stop_if_abandoned()
    return np.fft.irfft(spectrum, count)


def _amplitudes(spectrum: Spectrum, count: int) -> Array:
    """2|X_k|/n. With an even n, the last harmonic has no mirror image and so no factor 2."""
    amplitudes: Array = 2 * np.abs(spectrum) / count
    if count % 2 == 0:
        amplitudes[-1] /= 2
    return amplitudes[: _HIGHEST_HARMONIC + 1]


def _spikes(turns: Array | list[Array], angles: Array) -> list[Finding]:
    spikes: list[Finding] = []
    for row, values in enumerate(turns):
        trace = row if len(turns) > 1 else None
        for index in lone_spikes(values, closed=True):
            spikes.append(Spike(math.degrees(angles[index]), trace))
    return spikes
