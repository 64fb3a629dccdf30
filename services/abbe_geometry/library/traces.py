"""The roundness of a polar trace."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from abbe.errors import InputError
from abbe.printing import Printable, Summary
from abbe.schema.base import parse
from abbe.schema.fit import FitOptions
from abbe_geometry.fits.cloud import Array
from abbe_geometry.form.polar import equal_steps
from abbe_geometry.form.roundness import roundness_of
from abbe_geometry.form.traces import Trace
from abbe_geometry.library.arguments import check_order, numbers_of, plain_scalar
from abbe_geometry.library.figures import rounded, with_unit_of
from abbe_geometry.service.fitting import settings_of
from abbe_geometry.service.wording import form_in_words, warning_of_trace

# The caller's names for the fields of a request's one trace.
_ARGUMENTS = {
    "traces": "values",
    "points": "values",
    "traces[0].values": "values",
    "traces[0].positions": "positions",
}
_USUAL_COUNTS = (36, 100, 128)
"""The points of one turn are usually a multiple of one of these."""
_SAME_VALUE = 1e-9
"""Of the trace's range."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Roundness(Printable):
    """What `roundness` gives. One trace cannot show its own uncertainty, so none is stated."""

    criterion: str
    unit: str
    description: str
    """The reference and the filter that the form error goes with."""
    form_error: float
    """The roundness: the greatest minus the least residual."""
    rms_deviation: float
    centre: Array
    """Of the reference circle, from the axis of rotation: the eccentricity."""
    diameter: float | None
    """Of a trace of radii only."""
    residuals: Array
    """The deviations from the reference circle, after any filter."""
    positions: Array
    """The angle of each residual, in degrees."""
    harmonics: Array | None
    """The amplitudes before the filter, from the 0th up to the 500th; None across a wide gap."""
    warnings: tuple[str, ...]

    def _summary(self) -> Summary:
        figures = {"Roundness": self.form_error, "RMS deviation": self.rms_deviation}
        if self.diameter is not None:
            figures["Diameter"] = self.diameter
        figures |= {"Centre x": self.centre[0], "Centre y": self.centre[1]}
        size = max(map(abs, figures.values())) or 1.0
        rows = [[name, rounded(each, self.form_error / 10, size)] for name, each in figures.items()]
        return Summary(
            [with_unit_of(self.description, self.unit)], ["", "Value"], rows, self.warnings
        )


def roundness(
    values: ArrayLike,
    *,
    positions: ArrayLike | None = None,
    radii: bool = False,
    criterion: str = "least_squares",
    filter: str | None = None,
    cutoff: float | None = None,
    unit: str = "",
) -> Roundness:
    """The roundness of one trace around a part.

    `values` are a probe's deviations, or whole radii if `radii` is true. `positions` are their
    angles in degrees; without them, the values lie at equal steps over one turn. Nothing is
    filtered without a `cutoff`, in undulations per revolution; `filter` is then "gaussian" unless
    it is "2cr". `criterion` is that of a circle in `fit_shape`. `unit` is only printed.
    """
    given = {"criterion": criterion, "filter": filter, "cutoff": cutoff, "unit": unit}
    scalars = {name: plain_scalar(each) for name, each in given.items()}
    options = parse(FitOptions, scalars | {"shape": "circle"})
    trace = _trace_of(values, positions, radii)
    try:
        form = roundness_of([trace], settings_of(options))
    except InputError as error:
        raise InputError.of(
            replace(each, field=_ARGUMENTS.get(each.field, each.field)) for each in error.violations
        ) from None
    angles = form.positions
    if angles is None:
        angles = equal_steps(trace.positions, len(form.deviations))
    assert form.centre is not None  # Only a straightness has none.
    warnings = [warning_of_trace(finding, is_polar=True) for finding in form.findings]
    if positions is None and _looks_closed(trace.values):
        warnings.append(
            f"The last of the {len(trace.values):,} values repeats the first. If it is the same "
            "point at 360°, leave it out: it shifts the angles of all the others."
        )
    return Roundness(
        criterion=options.criterion,
        unit=options.unit,
        description=form_in_words(options, "circle"),
        form_error=form.form_error,
        rms_deviation=form.rms_deviation,
        centre=form.centre,
        diameter=form.diameter,
        residuals=form.deviations,
        positions=angles,
        harmonics=form.harmonics,
        warnings=tuple(warnings),
    )


def _looks_closed(values: Array) -> bool:
    """One value more than a usual count, such as 361, and the last is the first again."""
    is_one_more = any((len(values) - 1) % count == 0 for count in _USUAL_COUNTS)
    return is_one_more and bool(abs(values[-1] - values[0]) < _SAME_VALUE * np.ptp(values))


def _trace_of(values: ArrayLike, positions: ArrayLike | None, radii: object) -> Trace:
    if not isinstance(radii, bool | np.bool_):
        raise InputError("radii", "give True or False; the radii themselves are the values")
    readings = _sequence("values", values, "one sequence of deviations or radii")
    angles = np.empty(0)
    if positions is not None:
        angles = _sequence("positions", positions, "one sequence of angles in degrees")
        if len(angles) != len(readings):
            raise InputError(
                "positions",
                f"there are {len(angles)} for {len(readings)} values; give one for each value",
            )
    check_order(values, positions)
    return Trace(readings, angles, bool(radii))


def _sequence(name: str, given: ArrayLike, wanted: str) -> Array:
    array = numbers_of(name, given, wanted)
    if array.ndim != 1:
        raise InputError(name, f"its shape is {array.shape}; give {wanted}")
    return array.copy()  # A result may hold it.
