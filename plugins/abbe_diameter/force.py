"""The correction of a diameter to zero force."""

import math

from abbe.plugin import ArtefactModel, InputError, in_words, value_in
from abbe_diameter.measurement import Kind, Probe, RoundMeasurement
from abbe_geometry import Material, force_correction, line_contact, point_contact
from abbe_geometry.contact import FORCE_LABEL, note_no_correction

# How far a closure may be off: by the elastic constants, and for a line by the formula too.
_POINT_DOUBT = 0.1
_LINE_DOUBT = 0.3


def add_force(model: ArtefactModel, given: RoundMeasurement, kind: Kind) -> str:
    """Add the correction δF if there is one. Gives its term in a diameter's equation."""
    force = f"{in_words(given.force)}; " if given.force else ""
    if given.force_correction:
        outward = given.force_correction.estimate * (-1 if kind == "ring" else 1)
        if outward < 0 and given.method == "direct":
            model.warnings.append(
                f"The force makes a {kind} read too {'large' if kind == 'ring' else 'small'}, and "
                "the stated correction, which is added, makes that worse; check its sign."
            )
        model.add_input("δF", given.force_correction, "Correction to zero force")
        model.details[FORCE_LABEL] = (
            f"{force}corrected by the stated {in_words(given.force_correction)}"
        )
        return " + δF"
    if given.force is None or not given.force.estimate:
        note_no_correction(model, given.force)
        return ""
    if given.probe is None:
        raise InputError("probe", "the force correction needs it; add it, or force_correction")
    if given.probe.shape == "ball" and given.probe_constant and not given.probe_constant.estimate:
        raise InputError(
            "force_correction",
            "a ball that was set to zero under load holds part of it already; state it",
        )
    probe, newtons = given.probe, value_in(given.force, "N")
    diameter = value_in(given.nominal_diameter, "mm")
    on_gauge = _closure(probe, newtons, kind, diameter, given.gauge_material, "gauge_material")
    on_standard = 0.0
    if standard := given.standard:
        surface = kind if standard.kind == "master" else "plane"
        size = value_in(standard.size, "mm")
        on_standard = _closure(
            probe, newtons, surface, size, given.standard_material, "standard_material"
        )
    # The force makes an outer size read small and an inner one large, on gauge and standard alike.
    net = (on_gauge - on_standard) * (-1 if kind == "ring" else 1)
    is_line = probe.shape == "flat" and kind == "plug"
    alike = given.standard_material == given.gauge_material
    doubt = (_LINE_DOUBT if is_line else _POINT_DOUBT) * (
        abs(net) if alike else math.hypot(on_gauge, on_standard)
    )
    correction = force_correction(net, doubt, given.force, 1 if is_line else 2 / 3)
    model.add_input("δF", correction, "Correction to zero force")
    formula = "the line contact of Puttock and Thwaite" if is_line else "Hertz"
    model.details[FORCE_LABEL] = (
        f"{force}corrected to zero force by {1000 * net:+.3f} µm, after {formula}, for "
        f"{'one contact' if probe.contacts == 1 else 'two contacts'} of a {probe.shape} probe of "
        f"{probe.material} on {given.gauge_material}"
    )
    return " + δF"


def _closure(
    probe: Probe, force: float, surface: str, diameter: float, material: Material | None, field: str
) -> float:
    """Of all the probe's contacts on a plane, a plug, a ring or a sphere, in mm."""
    if material is None:
        raise InputError(field, "the force correction needs it, such as 'steel'; add it")
    compliance = probe.material.compliance("probe.material") + material.compliance(field)
    own = 1 / value_in(probe.diameter, "mm") if probe.diameter else 0.0
    across = {"plane": 0, "ring": -1}.get(surface, 1) / diameter
    along = across if surface == "sphere" else 0.0
    if surface == "ring" and own + across <= 0:
        raise InputError("probe", "a ring needs a ball that is smaller than its bore")
    if own + along > 0:
        return probe.contacts * point_contact(force, compliance, own + across, own + along)
    if surface == "plane":
        return 0.0
    if probe.contact_length is None:
        raise InputError("probe.contact_length", "a flat probe on a plug needs it; add it")
    length = value_in(probe.contact_length, "mm")
    return probe.contacts * line_contact(force, compliance, diameter, length)
