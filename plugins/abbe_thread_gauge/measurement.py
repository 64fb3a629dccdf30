"""What a request says about a thread gauge and its measurement."""

from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from abbe.plugin import (
    Angle,
    Force,
    InputError,
    Length,
    LengthCorrections,
    Quantity,
    Schema,
    Text,
    value_in,
)
from abbe_geometry import MaterialOrName, Thermal
from abbe_thread_gauge.berndt import Formula
from abbe_thread_gauge.cases.example import WORKSHEET

FlankAngles = Annotated[list[Angle], Field(min_length=2, max_length=2)]
Side = Literal["go", "no_go"]
Purpose = Literal["working", "setting", "go_check", "no_go_check", "wear_check"]
CrestForm = Literal["full", "truncated"]

_MOST_SECTIONS = 20
_PROBE_COUNTS = {"three_wire": (3,), "two_wire": (2,), "two_ball": (2,), "centre_distance": (2, 3)}
_SIZES = (
    "nominal_pitch",
    "nominal_pitch_diameter",
    "thread_length",
    "probe_diameter",
    "pitch",
    "major_diameter",
    "minor_diameter",
)


class Section(Schema):
    """One of several places at which the pitch diameter was measured."""

    name: Text = Field(description="Such as front, or middle, 90°.")
    reading: Length
    plane: Text = Field("", description="Where along the axis, if the name does not say.")
    direction: Text = Field("", description="Where around the axis, likewise.")


class SettingRing(Schema):
    """The plain ring that gave the constant of a two-ball stylus (cg-10, 7.3.1)."""

    diameter: Length = Field(description="From its certificate.")
    reading: Length = Field(description="The stylus's travel in it, at the same force.")
    material: MaterialOrName | None = Field(None, description="For force and temperature.")


class ThreadMeasurement(Schema):
    """A thread gauge and its readings."""

    model_config = ConfigDict(json_schema_extra={"worksheet": WORKSHEET})

    kind: Literal["plug", "ring"]
    designation: Text = Field("", description="Such as M12x1.75-6H-GO, Tr 22x18P6 or 1/4-20 UNC.")
    nominal_pitch: Length | None = Field(None, description="For a thread with no designation.")
    nominal_flank_angles: FlankAngles | None = Field(None, description="β and γ, likewise.")
    nominal_pitch_diameter: Length | None = Field(None, description="To check the result against.")
    starts: Annotated[int, Field(strict=True, ge=1, le=50)] | None = None
    side: Side | None = Field(None, description="If the designation does not say GO or NO-GO.")
    condition: Literal["new", "worn"] = Field(
        "new", description="Which gauge limits apply.", json_schema_extra={"worksheet": "procedure"}
    )
    purpose: Purpose | None = Field(
        None, description="A working gauge, or a plug for the ring that the designation names."
    )
    thread_length: Length | None = Field(
        None, description="Of the gauge, on which a metric pitch's tolerance depends."
    )

    method: Literal["three_wire", "two_wire", "two_ball", "centre_distance"] | None = Field(
        None, description="How the pitch diameter was measured, if it was."
    )
    formula: Formula = Field(
        "berndt",
        description="The guide's equations (3) to (5), unless another is named.",
        json_schema_extra={"worksheet": "procedure"},
    )
    reading: Length | None = Field(
        None,
        description="Over the wires, of the stylus's travel, or between the probes' centres. "
        "Leave it out and give probe_set to be told which probe to use and what to expect.",
    )
    sections: Annotated[list[Section], Field(max_length=_MOST_SECTIONS)] = Field(
        [], description="In place of reading, for several planes or directions."
    )
    probe_diameter: Length | None = Field(None, description="Of the wires or the balls.")
    probe_diameters: Annotated[list[Length], Field(max_length=3)] = Field(
        [], description="In its place, that of each. Of three wires, the single one comes first."
    )
    probe_correlation: Annotated[float, Field(strict=True, ge=0, le=1)] = Field(
        1.0, description="Between these; 1 for a set that was calibrated together."
    )
    wire_constant: Length | None = Field(
        None, description="The C on the wires' label. With it, formula is inch_c unless stated."
    )
    probe_set: Annotated[list[Length], Field(max_length=500)] = Field(
        [], description="The diameters of the laboratory's wires or balls."
    )
    probe_shape: Literal["ball", "wire"] | None = Field(None, description="For centre_distance.")
    stylus_constant: Length | None = Field(None, description="C at 20 °C, for two_ball.")
    setting_ring: SettingRing | None = Field(None, description="In place of stylus_constant.")

    major_diameter: Length | None = Field(None, description="As measured, with its own budget.")
    minor_diameter: Length | None = Field(None, description="Likewise.")
    crest_form: CrestForm | None = Field(
        None, description="Which portion of a unified setting plug has this major diameter."
    )
    pitch: Length | None = Field(None, description="If it was measured.")
    thread_angle: Angle | None = Field(None, description="α, if it was measured.")
    flank_angles: FlankAngles | None = Field(None, description="β and γ, if they were measured.")
    flank_angle_correlation: Annotated[float, Field(strict=True, ge=-1, le=1)] = 0.0
    flank_angle_tolerance: Angle | None = Field(
        None,
        description="± of each flank angle; needed if it was not measured and has no limits.",
        json_schema_extra={"worksheet": "procedure"},
    )
    cumulative_pitch_deviation: Length | None = Field(
        None, description="Over the length of engagement, for the virtual pitch diameter."
    )

    force: Force | None = Field(None, description="The measuring force; 0 N for no correction.")
    force_correction: Length | None = Field(None, description="A2, in place of the computed one.")
    probe_material: MaterialOrName | None = None
    gauge_material: MaterialOrName | None = None
    standard_material: MaterialOrName | None = Field(None, description="Of the scale or the block.")
    thermal: Thermal | None = None
    corrections: LengthCorrections = Field([], description="Added to each pitch diameter.")

    @property
    def sign(self) -> int:
        """The guide's upper sign is +1, for a plug."""
        return 1 if self.kind == "plug" else -1

    def size_in_words(self, millimetres: float, decimals: int = 4) -> str:
        """In inches, with one more decimal, if the readings or a plan's probes are in those."""
        first = [*self.readings, *self.probe_set][0]
        if first.unit == "in":
            inches = value_in(Quantity(value=millimetres, unit="mm"), "in")
            return f"{inches:.{decimals + 1}f} in"
        return f"{millimetres:.{decimals}f} mm"

    @property
    def over_wires(self) -> bool:
        return self.method in ("three_wire", "two_wire")

    @property
    def readings(self) -> list[Quantity]:
        """The one reading of a pitch diameter, or that of each section, or none."""
        return [self.reading] if self.reading else [each.reading for each in self.sections]

    @property
    def has_probes(self) -> bool:
        return bool(self.probe_diameter or self.probe_diameters or self.wire_constant)

    @property
    def has_outer_diameters(self) -> bool:
        return bool(self.major_diameter or self.minor_diameter)

    @property
    def is_plan(self) -> bool:
        return bool(self.probe_set) and not (self.readings or self.has_outer_diameters)

    @model_validator(mode="after")
    def _measures_something(self) -> Self:
        if self.reading and self.sections:
            raise InputError("sections", "each has a reading of its own; remove reading")
        if self.readings or self.is_plan:
            self._check_method()
            self._check_probes()
        elif not self.has_outer_diameters:
            angles = self.thread_angle or self.flank_angles
            if self.has_probes or not (self.pitch or self.cumulative_pitch_deviation or angles):
                raise InputError("reading", "add it; or, to plan a measurement, give probe_set")
        return self

    def _check_method(self) -> None:
        if self.method is None:
            raise InputError("method", "a pitch diameter needs it, such as three_wire; add it")
        if self.over_wires and self.kind == "ring":
            raise InputError("method", "wires measure plugs; for a ring, use two_ball")
        if self.method == "two_ball" and not (self.stylus_constant or self.setting_ring):
            raise InputError(
                "stylus_constant", "a two-ball reading needs it; add it, or setting_ring"
            )
        for name in ("stylus_constant", "setting_ring"):
            if self.method != "two_ball" and getattr(self, name):
                raise InputError(name, "it goes with the method two_ball only; remove it")
        if self.stylus_constant and self.setting_ring:
            raise InputError("setting_ring", "it gives stylus_constant; give only one of them")
        if self.probe_shape and self.method != "centre_distance":
            raise InputError("probe_shape", f"the method {self.method} says it already; remove it")
        if self.wire_constant and not self.over_wires:
            raise InputError("wire_constant", "it goes with a plug measured over wires; remove it")
        if self.wire_constant and "formula" not in self.model_fields_set:
            self.formula = "inch_c"
        if self.formula == "inch_c" and not self.over_wires:
            raise InputError("formula", "the C convention is for plugs measured over wires")
        if self.formula == "inch_c" and self.force_correction:
            raise InputError("force_correction", "the C convention applies none; remove it")

    def _check_probes(self) -> None:
        if self.readings and not self.has_probes:
            raise InputError("probe_diameter", "give the diameter of the wires or the balls")
        if not self.probe_diameters:
            return
        for name in ("probe_diameter", "wire_constant"):
            if getattr(self, name):
                raise InputError("probe_diameters", f"it stands in for {name}; give only one")
        counts = _PROBE_COUNTS[self.method or ""]
        if len(self.probe_diameters) not in counts:
            number = " or ".join(map(str, counts))
            raise InputError("probe_diameters", f"the method {self.method} has {number}; give each")

    @model_validator(mode="after")
    def _fields_go_together(self) -> Self:
        if self.thread_angle and self.flank_angles:
            raise InputError("thread_angle", "it is the sum of flank_angles; give only one of them")
        if self.flank_angle_correlation and not self.flank_angles:
            raise InputError("flank_angle_correlation", "it goes with flank_angles; remove it")
        if self.kind == "ring" and self.purpose not in (None, "working", "setting"):
            raise InputError("kind", "a ring is checked with a plug; give that, or remove purpose")
        return self

    @model_validator(mode="after")
    def _sizes_are_possible(self) -> Self:
        for name in _SIZES:
            length = getattr(self, name)
            if length and not 0.01 <= value_in(length, "mm") <= 5000:
                raise InputError(
                    name, "it should lie between 0.01 mm and 5 m; check it and its unit"
                )
        for name in ("probe_set", "probe_diameters"):
            if any(not 0.01 <= value_in(probe, "mm") <= 5000 for probe in getattr(self, name)):
                raise InputError(name, "each should lie between 0.01 mm and 5 m; check them")
        if self.force and not 0 <= value_in(self.force, "N") <= 100:
            raise InputError("force", "it should lie between 0 N and 100 N; check it and its unit")
        if self.force_correction and not 0 <= value_in(self.force_correction, "um") <= 100:
            raise InputError(
                "force_correction", "give its size, 0 to 100 µm; the sign follows from the kind"
            )
        tolerance = self.flank_angle_tolerance
        if tolerance and not tolerance.is_exact:
            raise InputError("flank_angle_tolerance", """give its size alone, such as "10'\"""")
        if tolerance and not 0 <= value_in(tolerance, "deg") <= 5:
            raise InputError(
                "flank_angle_tolerance", "it should lie between 0 and 5°; check its unit"
            )
        return self
