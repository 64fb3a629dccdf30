"""A shape fitted to points."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from abbe.errors import InputError
from abbe.methods.shapes import SHAPES, Shape
from abbe.printing import Printable, Summary
from abbe.schema.base import parse
from abbe.schema.fit import FitOptions
from abbe_geometry.fits.cloud import Array
from abbe_geometry.fits.covariance import Covariance
from abbe_geometry.fits.fitting import fit_to
from abbe_geometry.library.arguments import check_columns, numbers_of, plain_scalar
from abbe_geometry.library.figures import rounded, with_unit_of
from abbe_geometry.service.fitting import check_criterion
from abbe_geometry.service.wording import form_in_words, warnings_of_points

_ROWS = "a row of [x, y] or [x, y, z] for each point"
_NO_COVARIANCE = Covariance(parameters=[], matrix=None, dof=0, amplification=0.0)
# With no uncertainty to round to, a direction is printed to a microradian.
_DIRECTION_RESOLUTION = 1e-5


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FittedShape(Printable):
    """What `fit_shape` gives. What a shape or a criterion does not have is None.

    The uncertainties are standard ones, and come from least squares only. They hold the points'
    scatter, or `point_uncertainty`, and nothing of the machine's systematic errors.
    """

    shape: str
    criterion: str
    unit: str
    description: str
    centre: Array
    """Of a line, a plane or an axis: its point nearest to the points' centroid."""
    centre_uncertainty: Array | None
    direction: Array | None
    """The unit vector along a line or an axis, or normal to a plane or to a circle in space."""
    direction_uncertainty: Array | None
    diameter: float | None
    diameter_uncertainty: float | None
    form_error: float
    """The greatest minus the least residual; for a line in space, twice the greatest."""
    rms_deviation: float
    residuals: Array
    """Each point's distance from the shape. It is positive outside a round shape, along a plane's
    direction, and to the left of a line in a plane. From a line in space it has no sign."""
    parameters: tuple[str, ...]
    """The names of the covariance's rows, such as "centre.x"."""
    covariance: Array | None
    warnings: tuple[str, ...]

    def _summary(self) -> Summary:
        size = max(float(np.abs(self.centre).max()), self.diameter or 0.0) or 1.0
        rows = []
        if self.diameter is not None:
            rows.append(self._row("Diameter", self.diameter, self.diameter_uncertainty, size))
        for axis, value, uncertainty in _by_axis(self.centre, self.centre_uncertainty):
            rows.append(self._row(f"Centre {axis}", value, uncertainty, size))
        if self.direction is not None:
            for axis, value, uncertainty in _by_axis(self.direction, self.direction_uncertainty):
                rows.append(_row(f"Direction {axis}", value, uncertainty, _DIRECTION_RESOLUTION, 1))
        rows.append(self._row("Form error", self.form_error, None, size))
        headings = ["", "Value", "Standard uncertainty"]
        if self.covariance is None:
            headings, rows = headings[:2], [row[:2] for row in rows]
        line = with_unit_of(f"{self.description}, {len(self.residuals):,} points", self.unit)
        return Summary([line], headings, rows, self.warnings)

    def _row(self, name: str, length: float, uncertainty: float | None, size: float) -> list[str]:
        return _row(name, length, uncertainty, self.form_error, size)


def _row(
    name: str, value: float, uncertainty: float | None, resolution: float, size: float
) -> list[str]:
    """A value rounded to its uncertainty, or to `resolution` if it has none."""
    if uncertainty is None:
        return [name, rounded(value, resolution, size), ""]
    # Along its own axis, a centre or a direction is fixed by definition, and has no uncertainty.
    if rounded(uncertainty, uncertainty, size).strip("0."):
        resolution = uncertainty
    return [name, rounded(value, resolution, size), rounded(uncertainty, resolution, size)]


def _by_axis(vector: Array, uncertainties: Array | None) -> list[tuple[str, float, float | None]]:
    if uncertainties is None:
        return [(axis, value, None) for axis, value in zip("xyz", vector, strict=False)]
    return list(zip("xyz", vector, uncertainties, strict=False))


def fit_shape(
    shape: str,
    points: ArrayLike,
    *,
    criterion: str = "least_squares",
    point_uncertainty: float | None = None,
    unit: str = "",
) -> FittedShape:
    """Fit a line, a plane, a circle, a sphere or a cylinder to points, by orthogonal distances.

    `points` has a row of two or three coordinates for each point. `criterion` is "least_squares"
    or "minimum_zone", and for a circle also "minimum_circumscribed" or "maximum_inscribed".
    `point_uncertainty` is the standard uncertainty of a point, in place of the points' own
    scatter. `unit` is only printed.
    """
    given = {
        "shape": shape,
        "criterion": criterion,
        "point_uncertainty": point_uncertainty,
        "unit": unit,
    }
    options = parse(FitOptions, {name: plain_scalar(each) for name, each in given.items()})
    check_criterion(options)
    record = SHAPES[options.shape]
    fitted = fit_to(_axes_of(points, record), record, options.criterion, options.point_uncertainty)
    covariance = fitted.covariance or _NO_COVARIANCE
    return FittedShape(
        shape=options.shape,
        criterion=options.criterion,
        unit=options.unit,
        description=form_in_words(options, options.shape),
        centre=fitted.centre,
        centre_uncertainty=covariance.standard_uncertainties("centre"),
        direction=fitted.direction,
        direction_uncertainty=covariance.standard_uncertainties("direction"),
        diameter=fitted.diameter,
        diameter_uncertainty=covariance.diameter_uncertainty,
        form_error=fitted.form_error,
        rms_deviation=fitted.rms_deviation,
        residuals=fitted.deviations,
        parameters=tuple(covariance.parameters),
        covariance=covariance.matrix,
        warnings=tuple(warnings_of_points(fitted, options)),
    )


def _axes_of(points: ArrayLike, shape: Shape) -> Array:
    """The points with a row for each axis."""
    array = numbers_of("points", points, _ROWS)
    check_columns(points)
    if array.ndim == 2 and len(array) in (2, 3):
        rows, columns = array.shape
        # Two rows of three are two points in space, if the shape can do with two.
        if columns > 3 or rows < shape.fewest_points <= columns:
            raise InputError(
                "points",
                f"its shape {array.shape} looks transposed; give {_ROWS}, as np.transpose does",
            )
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise InputError("points", f"its shape is {array.shape}; give {_ROWS}")
    return array.T
