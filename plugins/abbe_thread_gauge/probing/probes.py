"""The diameter d_D of the probes: one for all, from each one's own, or from the wires' label."""

import itertools
import math

from abbe.plugin import (
    ArtefactModel,
    Correlation,
    InputError,
    Quantity,
    components_of,
    in_words,
    uncertainty_in,
    value_in,
)
from abbe_thread_gauge.berndt import Groove
from abbe_thread_gauge.measurement import ThreadMeasurement
from abbe_thread_gauge.probing.checks import best_of, check_probe
from abbe_thread_gauge.probing.setup import Setup
from abbe_thread_gauge.threads.thread import Thread

# Flanks that differ by less than this, about 1°, are those of a symmetric thread as measured.
_EQUAL_FLANKS_RADIANS = 0.02
# Probes that differ by more than this share are not of one set, and would tilt the gauge.
_ONE_SET = 0.02
# A label's C and diameter agree within their rounding, in mm. A gap of this share of the pitch
# shows the C of another pitch.
_LABEL_ROUNDING_MM = 0.001
_OTHER_PITCH = 0.01


def add_probes(
    model: ArtefactModel, given: ThreadMeasurement, thread: Thread, flanks: tuple[float, float]
) -> Setup:
    """Define d_D and P0: the probes that were used, or for a plan the best of the set."""
    beta, gamma = flanks
    if given.formula in ("approximate", "inch_c") and abs(beta - gamma) > _EQUAL_FLANKS_RADIANS:
        raise InputError("formula", "this one is for symmetric threads; use berndt or exact")
    groove = Groove(thread.pitch, thread.starts, beta, gamma, given.sign)
    if given.readings and given.wire_constant:
        field, probe = "wire_constant", _from_label(model, given, thread, given.wire_constant)
    elif given.readings and given.probe_diameters:
        field, probe = "probe_diameters", _from_each(model, given)
    elif given.readings and given.probe_diameter:
        field, probe = "probe_diameter", _one_for_all(model, given.probe_diameter)
    else:
        field, probe = "probe_set", _one_for_all(model, best_of(given, thread, groove))
    setup = Setup(given, thread, groove, probe)
    check_probe(model, setup, field)
    model.details["Probes"] += f"; the best size is {setup.best_size}"
    model.add_constant("P0", Quantity(value=thread.pitch, unit="mm"), "Nominal pitch")
    return setup


def _one_for_all(model: ArtefactModel, probe: Quantity) -> Quantity:
    model.add_input("d_D", probe, "Diameter of the probes")
    model.details["Probes"] = in_words(probe)
    return probe


def _from_each(model: ArtefactModel, given: ThreadMeasurement) -> Quantity:
    """Each side of the gauge counts for half, so a single wire weighs as much as the pair.

    The single wire lies opposite the middle of the pair, where their anvil has their mean height.
    """
    probes, r = given.probe_diameters, given.probe_correlation
    sizes = [value_in(probe, "mm") for probe in probes]
    if max(sizes) > (1 + _ONE_SET) * min(sizes):
        raise InputError("probe_diameters", "they are not of one nominal size; check them")
    if len(probes) == 3:
        weights, words = (
            [0.5, 0.25, 0.25],
            ["single probe", "first of the pair", "second of the pair"],
        )
        model.equations.append("d_D = d_D1/2 + (d_D2 + d_D3)/4")
        model.details["Probes"] = "{} opposite {} and {}".format(*map(in_words, probes))
    else:
        weights, words = [0.5, 0.5], ["first probe", "second probe"]
        model.equations.append("d_D = (d_D1 + d_D2)/2")
        model.details["Probes"] = " and ".join(map(in_words, probes))
    named = {f"d_D{number}": probe for number, probe in enumerate(probes, start=1)}
    for (name, probe), which in zip(named.items(), words, strict=True):
        model.add_input(name, _combined(probe) if r else probe, f"Diameter of the {which}")

    uncertain = [name for name, probe in named.items() if uncertainty_in(probe, "mm")]
    if r:
        pairs = itertools.combinations(uncertain, 2)
        model.correlations += [Correlation(a=a, b=b, r=r) for a, b in pairs]
    terms = [
        weight * uncertainty_in(each, "mm") for weight, each in zip(weights, probes, strict=True)
    ]
    variance = r * sum(terms) ** 2 + (1 - r) * sum(term**2 for term in terms)
    mean = sum(weight * size for weight, size in zip(weights, sizes, strict=True))
    return Quantity(value=mean, unit="mm", standard_uncertainty=math.sqrt(variance))


def _combined(probe: Quantity) -> Quantity:
    """Its components as one, which Monte Carlo can correlate (JCGM 100, eq. 10 and G.2b)."""
    components = components_of(probe)
    uncertainty = uncertainty_in(probe, probe.unit)
    if len(components) < 2 or not uncertainty:
        return probe
    inverse_dof = sum(
        ((each.standard_uncertainty or 0) / uncertainty) ** 4 / each.dof
        for each in components
        if each.dof
    )
    return Quantity(
        value=probe.estimate,
        unit=probe.unit,
        description=probe.description,
        standard_uncertainty=uncertainty,
        dof=1 / inverse_dof if inverse_dof else None,
    )


def _from_label(
    model: ArtefactModel, given: ThreadMeasurement, thread: Thread, constant: Quantity
) -> Quantity:
    """C = d_D (1 + 1/sin φ) − (P/2) cot φ for the nominal thread (G103, eq. 6), solved for d_D.

    With the formula inch_c and nominal angles, the pitch diameter is then the reading minus C.
    """
    if not thread.is_symmetric:
        raise InputError("wire_constant", "it is for symmetric threads; give probe_diameter")
    half_angle = math.radians(thread.flank_angles[0])
    sensitivity = 1 + 1 / math.sin(half_angle)
    size = (value_in(constant, "mm") + thread.pitch / 2 / math.tan(half_angle)) / sensitivity
    words = f"wires labelled C = {in_words(constant)}"
    if wire := given.probe_diameter:
        _check_label(model, thread, sensitivity * abs(size - value_in(wire, "mm")))
        words = f"{in_words(wire)}, labelled C = {in_words(constant)}"
        if constant.is_exact and not wire.is_exact:
            constant = _with_uncertainty_of(constant, wire, sensitivity)
    model.add_input("C_w", constant, "Constant of the wires")
    angle = f"{thread.flank_angles[0]:.12g}[deg]"
    model.equations.append(f"d_D = (C_w + P0/2*cot({angle}))/(1 + 1/sin({angle}))")
    model.details["Probes"] = words
    uncertainty = uncertainty_in(constant, "mm") / sensitivity
    return Quantity(value=size, unit="mm", standard_uncertainty=uncertainty)


def _check_label(model: ArtefactModel, thread: Thread, gap: float) -> None:
    words = f"{1000 * gap:.1f} µm from the C that probe_diameter gives on this thread"
    if gap > _OTHER_PITCH * thread.pitch:
        raise InputError("wire_constant", f"it is {words}; check that it is for this pitch")
    if gap > _LABEL_ROUNDING_MM:
        model.warnings.append(f"The wires' constant, which was used, is {words}; check the label.")


def _with_uncertainty_of(constant: Quantity, wire: Quantity, sensitivity: float) -> Quantity:
    """A label's certificate states the uncertainty of the diameter, which counts thrice at 60°."""
    components = [
        each.model_copy(
            update={"standard_uncertainty": sensitivity * (each.standard_uncertainty or 0)}
        )
        for each in components_of(wire)
    ]
    return constant.model_copy(update={"components": components, "uncertainty_unit": wire.unit})
