"""The correction of a length to 20 °C, for both the artefact and the standard."""

from typing import Annotated

from pydantic import Field

from abbe.plugin import (
    ArtefactModel,
    InputError,
    QuantityOrText,
    Schema,
    in_words,
    unit_like,
    value_in,
)
from abbe.units import parse_unit
from abbe_geometry.materials import Material

_Temperature = Annotated[QuantityOrText, unit_like("K")]


class Thermal(Schema):
    """The temperatures during the measurement."""

    temperature: _Temperature = Field(description="Of the gauge.")
    difference: _Temperature = Field(
        description="The gauge's temperature minus the standard's; often 0 K with a half-width."
    )


def add_thermal(
    model: ArtefactModel, thermal: Thermal | None, gauge: Material | None, standard: Material | None
) -> bool:
    """Define `f_g` and `f_s`: the sizes of the gauge and the standard over their sizes at 20 °C.

    The standard is the gauge block, the master or the machine's scale. Refusals name the fields
    `thermal`, `gauge_material` and `standard_material`. False if there is nothing to correct.
    """
    if thermal is None:
        model.details["Temperature"] = "not corrected: the readings are taken to hold for 20 °C"
        return False
    if gauge is None or standard is None:
        raise InputError(
            "standard_material" if gauge else "gauge_material",
            "the thermal correction needs it; add it",
        )
    temperature, celsius = thermal.temperature, value_in(thermal.temperature, "degC")
    unit = parse_unit(thermal.difference.unit).difference_symbol
    difference = thermal.difference.model_copy(update={"unit": unit})
    if not -10 <= celsius <= 50:
        raise InputError("thermal.temperature", f"it is {celsius:.4g} °C; check it and its unit")
    if abs(value_in(difference, "K")) > 10:
        raise InputError("thermal.difference", "give the gauge's temperature minus the standard's")
    if abs(celsius - 20) > 5:
        model.warnings.append(f"The gauge was at {celsius:.4g} °C, which is far from 20 °C.")
    own, other = gauge.expansion("gauge_material"), standard.expansion("standard_material")
    model.add_input("t", temperature, "Gauge temperature")
    model.add_input("δt", difference, "Temperature difference")
    model.add_input("α_g", own, "Expansion of the gauge")
    model.add_input("α_s", other, "Expansion of the standard")
    reference = "20[degC]" if parse_unit(temperature.unit).offset else "293.15[K]"
    model.equations += [f"f_g = 1 + α_g*(t - {reference})", f"f_s = 1 + α_s*(t - δt - {reference})"]
    # At 20 °C, the doubt in the coefficients shows in the second-order terms alone.
    model.order = 2
    model.details["Temperature"] = (
        f"measured at {in_words(temperature)} and corrected to 20 °C, with {in_words(own)} for "
        f"the gauge and {in_words(other)} for the standard"
    )
    return True
