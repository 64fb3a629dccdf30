"""The simple pitch diameter, the pitch diameter and the virtual one (cg-10, clauses 4 and 5)."""

import math
from contextlib import nullcontext
from statistics import fmean

from abbe.plugin import ArtefactModel, within
from abbe_thread_gauge import berndt
from abbe_thread_gauge.features.angles import define_flanks, flank_tolerance
from abbe_thread_gauge.features.reporting import Feature
from abbe_thread_gauge.features.sections import Place, add_form, places_of
from abbe_thread_gauge.gauge import Gauge
from abbe_thread_gauge.probing.checks import (
    check_formula,
    check_unmeasured_angles,
    checked_diameter,
)
from abbe_thread_gauge.probing.force import add_force
from abbe_thread_gauge.probing.reading import centre_distance, centre_distance_expression, signed
from abbe_thread_gauge.probing.setup import Setup
from abbe_thread_gauge.probing.stylus import add_stylus, define_stylus_constant
from abbe_thread_gauge.probing.temperature import add_temperatures

_SIMPLE, _AT_PITCH, _VIRTUAL = "simple_pitch_diameter", "pitch_diameter", "virtual_pitch_diameter"


def add_pitch_diameters(model: ArtefactModel, gauge: Gauge, setup: Setup) -> float:
    """Each pitch diameter that the measurement allows, at each place. Gives their size in mm."""
    given, places = gauge.given, places_of(gauge.given)

    # The readings, checked against the nominal thread.
    add_stylus(model, setup)
    diameter = fmean([_add_reading(model, setup, each, index) for index, each in enumerate(places)])
    m = fmean([centre_distance(setup, place.reading) for place in places])
    check_formula(model, setup, m)
    check_unmeasured_angles(model, setup, define_flanks(model, setup, flank_tolerance(gauge), m))

    # The corrections: to zero force, the user's own, and to 20 °C.
    corrections = add_force(model, setup, diameter) + model.add_corrections(given.corrections)
    probe = add_temperatures(model, setup)
    define_stylus_constant(model, setup)
    model.equations[:0] = [
        f"m{place.index} = {centre_distance_expression(given, f'ΔL{place.index}', probe)}"
        for place in places
    ]

    # The simple pitch diameter has the nominal pitch P0, and the pitch diameter the measured P.
    for place in places:
        _define(model, setup, place, probe, "0", "P0")
        model.equations.append(f"{_SIMPLE}{place.suffix} = d0{place.index}{corrections}")
    _report(model, gauge, places, _SIMPLE)
    if given.pitch:
        for place in places:
            _define(model, setup, place, probe, "1", "P")
            model.equations.append(f"{_AT_PITCH}{place.suffix} = d1{place.index}{corrections}")
        _report(model, gauge, places, _AT_PITCH)
    if given.cumulative_pitch_deviation and given.flank_angles:
        _add_virtual(model, gauge, places)
    add_form(model, places, places[0].reading.unit)
    return diameter


def _add_reading(model: ArtefactModel, setup: Setup, place: Place, index: int) -> float:
    """Add ΔL. Gives the pitch diameter that it comes to, in mm."""
    model.add_input(f"ΔL{place.index}", place.reading, place.titled("Reading"))
    with within(f"sections[{index}]") if place.name else nullcontext():
        return checked_diameter(model, setup, centre_distance(setup, place.reading), place.name)


def _define(
    model: ArtefactModel, setup: Setup, place: Place, probe: str, number: str, pitch: str
) -> None:
    """The equations of d0 or d1 at one place, which has no corrections yet."""
    given, suffix, m = setup.given, number + place.index, f"m{place.index}"
    lines = berndt.equations(
        given.formula, suffix, pitch, setup.thread.starts, given.sign, probe, m
    )
    # The terms of the flank angles are the same for all.
    model.equations += [line for line in lines if line not in model.equations]


def _add_virtual(model: ArtefactModel, gauge: Gauge, places: list[Place]) -> None:
    """The simple pitch diameter ± the corrections for pitch and angles (cg-10, eq. 6 and 7)."""
    if not all(math.isclose(angle, 30) for angle in gauge.thread.flank_angles):
        model.warnings.append(
            "There is no virtual pitch diameter: the guide's correction for the flank angles "
            "holds for 60° threads only."
        )
        return
    model.equations += [
        "δD_P = abs(δP)/tan((β + γ)/2)",
        "δD_α = 0.625*P0*(abs(β - 30[deg]) + abs(γ - 30[deg]))",
    ]
    both = signed(gauge.given.sign, "(δD_P + δD_α)")
    for place in places:
        model.equations.append(f"{_VIRTUAL}{place.suffix} = {_SIMPLE}{place.suffix}{both}")
    _report(model, gauge, places, _VIRTUAL)


def _report(model: ArtefactModel, gauge: Gauge, places: list[Place], name: str) -> None:
    """The gauge's limits hold for the simple pitch diameter, which is the main result."""
    is_simple = name == _SIMPLE
    zone = gauge.limits.pitch_diameter if gauge.limits and is_simple else None
    for place in places:
        words = place.titled(name.replace("_", " ").capitalize())
        feature = Feature(name + place.suffix, words, "mm", gauge.nominal_pitch_diameter, zone)
        output = feature.as_output(gauge, places[0].reading.unit, auxiliary=not is_simple)
        if not is_simple:
            output.role = "size"
        model.outputs.append(output)
