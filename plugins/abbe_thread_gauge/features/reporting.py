"""A feature as a result: with its nominal value and its limits, in the unit it was measured in."""

from dataclasses import dataclass, replace
from typing import Self

from abbe.plugin import ArtefactModel, Output, Quantity, Specification, value_in
from abbe_thread_gauge.gauge import Gauge
from abbe_thread_gauge.limits.zones import Zone

# Limits are short decimals, which a change of unit must not push past a reading that equals them.
_DIGITS = 12


@dataclass(frozen=True)
class Feature:
    """What is known of a result before it is measured."""

    name: str
    description: str
    unit: str
    """Of `nominal` and `zone`: mm or deg."""
    nominal: float | None = None
    zone: Zone | None = None

    def within(self, deviation: Zone | None) -> Self:
        """The feature with limits that lie about its nominal value as these lie about zero."""
        if deviation is None or self.nominal is None:
            return self
        zone = Zone.about(self.nominal, deviation.high).with_caveats(*deviation.caveats)
        return replace(self, zone=zone)

    def as_output(self, gauge: Gauge, unit: str, *, auxiliary: bool = True) -> Output:
        """The output in another unit of its kind."""

        def converted(value: float) -> float:
            if unit != self.unit:
                value = value_in(Quantity(value=value, unit=self.unit), unit)
            return float(f"{value:.{_DIGITS}g}")

        output = Output(
            name=self.name, unit=unit, description=self.description, auxiliary=auxiliary
        )
        if self.nominal is not None:
            output.nominal = converted(self.nominal)
        if self.zone and gauge.limits:
            wear = ", with the wear limit" if self.zone.has_wear_limit else ""
            output.specification = Specification(
                lower_limit=converted(self.zone.low),
                upper_limit=converted(self.zone.high),
                source=gauge.limits.standard + wear,
                warning=" ".join(self.zone.caveats),
            )
        return output


def report(
    model: ArtefactModel, gauge: Gauge, feature: Feature, expression: str, measured: Quantity
) -> None:
    """Give a measured pitch or angle as a result.

    With no uncertainty it is only an input, unless it misses its limits: then it must fail a
    decision.
    """
    value, zone = value_in(measured, feature.unit), feature.zone
    if measured.is_exact and (zone is None or zone.low <= value <= zone.high):
        return
    model.equations.append(f"{feature.name} = {expression}")
    outputs = model.for_a_decision if measured.is_exact else model.outputs
    outputs.append(feature.as_output(gauge, measured.unit))


def warn_of_unjudged(model: ArtefactModel, gauge: Gauge) -> None:
    """A pass must not seem to cover a measured feature for which the tables have no limits."""
    given = gauge.given
    # The roots are only cleared, and the flanks' limits cover the thread angle.
    expected = {"major_diameter" if given.kind == "plug" else "minor_diameter"}
    expected |= {"pitch", "cumulative_pitch_deviation", "flank_angle_beta", "flank_angle_gamma"}
    if given.thread_angle:
        expected.add("thread_angle")
    lacking = [
        output.description[0].lower() + output.description[1:]
        for output in model.outputs
        if output.name in expected and output.specification is None
    ]
    limits = [output.specification for output in model.outputs if output.specification]
    if lacking and limits:
        limits[0].warning = (
            f"{limits[0].warning} No limits are tabulated for this gauge's {', '.join(lacking)}. "
            "A decision covers such a result only if decision.limits states them."
        ).strip()
