"""A fit from its request to its reply."""

import numpy as np

from abbe.errors import InputError
from abbe.methods.shapes import CRITERION_TITLES, DEFAULT_FILTER, SHAPES, Criterion
from abbe.schema.fit import Fit, FitInput, FitOptions, FitRequest, FormOptions
from abbe.work import borrowed_memory, claim_memory
from abbe_geometry.fits.cloud import Array
from abbe_geometry.fits.fitting import fit_to
from abbe_geometry.form.polar import equal_steps
from abbe_geometry.form.roundness import roundness_of
from abbe_geometry.form.straightness import straightness_of
from abbe_geometry.form.traces import Settings, Trace
from abbe_geometry.service.wording import form_in_words, warning_of_trace, warnings_of_points

_FORM_OF_TRACES = {"circle": roundness_of, "line": straightness_of}
_POINT_BYTES = {2: 140, 3: 280}
"""By the number of axes. A circle in space has two residuals for each point, and takes most."""
_ZONE_BYTES = 270
"""More for each point, which is two constraints of a linear programme."""
_POSITION_BYTES = 480
"""For each position along the traces: the work of a zone, a filter or a spline, and the reply."""
_PLAIN_VALUE_BYTES, _VALUE_BYTES = 40, 72
"""For each value of each trace: its copies and its spectrum; and also its position or circle."""
_REPLY_BYTES = 80
"""A number in its list, in the message and in that message's bytes."""
_FEWER = "send fewer points"


def answer_fit(request: FitInput) -> Fit:
    """The service's call, whose reply stays in memory until it is sent."""
    reply = fit(request)
    count = len(reply.deviations) + len(reply.spindle_deviations) + len(reply.positions)
    claim_memory(_REPLY_BYTES * count, "traces", _FEWER)
    return reply


def fit(request: FitInput) -> Fit:
    """Fit a shape to points, or evaluate the form of a trace."""
    check_criterion(request)
    if request.points:
        axes = [request.points.x, request.points.y]
        if request.points.z:
            axes.append(request.points.z)
        each = _POINT_BYTES[len(axes)]
        if request.criterion == "minimum_zone":
            each += _ZONE_BYTES
        with borrowed_memory(each * len(request.points.x), "points", _FEWER):
            reply = fit_points(request, np.array(axes))
    else:
        with borrowed_memory(_memory_for_traces(request), "traces", _FEWER):
            reply = _fit_traces(request)
    if isinstance(request, FitRequest):
        reply.warnings[:0] = request.warnings
    return reply


def check_criterion(options: FitOptions) -> None:
    """Refuse a criterion that the shape's record does not list."""
    shape = SHAPES[options.shape]
    if options.criterion in shape.criteria:
        return
    others = _shapes_fitted_by(options.criterion)
    if len(others) == 1:
        general = [each for each in CRITERION_TITLES if len(_shapes_fitted_by(each)) > 1]
        raise InputError("criterion", f"it is for {others[0]}s; use {' or '.join(general)}")
    raise InputError("criterion", f"a {shape.name} is fitted by {' or '.join(shape.criteria)} only")


def _shapes_fitted_by(criterion: Criterion) -> list[str]:
    return [name for name, shape in SHAPES.items() if criterion in shape.criteria]


def fit_points(options: FitOptions, points: Array) -> Fit:
    """`points` has a row for each axis."""
    fitted = fit_to(points, SHAPES[options.shape], options.criterion, options.point_uncertainty)
    reply = Fit(
        shape=options.shape,
        criterion=options.criterion,
        unit=options.unit,
        centre=_listed(fitted.centre),
        direction=_listed(fitted.direction),
        diameter=fitted.diameter,
        form_error=fitted.form_error,
        rms_deviation=fitted.rms_deviation,
        description=form_in_words(options, options.shape),
        warnings=warnings_of_points(fitted, options),
    )
    if fitted.covariance:
        reply.parameters = fitted.covariance.parameters
        reply.covariance = _listed(fitted.covariance.matrix)
        reply.diameter_uncertainty = fitted.covariance.diameter_uncertainty
    return reply


def settings_of(options: FormOptions) -> Settings:
    return Settings(
        criterion=options.criterion,
        cutoff=options.cutoff,
        filter=options.filter or DEFAULT_FILTER,
        separation=options.separation,
        indexing=options.indexing,
    )


def _memory_for_traces(request: FitInput) -> int:
    size = _POSITION_BYTES * max(len(trace.values) for trace in request.traces)
    for trace in request.traces:
        is_plain = not (trace.radii or trace.positions)
        size += len(trace.values) * (_PLAIN_VALUE_BYTES if is_plain else _VALUE_BYTES)
    return size


def _fit_traces(request: FitInput) -> Fit:
    if request.shape not in _FORM_OF_TRACES:
        raise InputError("shape", "a trace is of a circle or a line; give points for other shapes")
    traces = [
        Trace(np.array(each.values), np.array(each.positions), each.radii)
        for each in request.traces
    ]
    form = _FORM_OF_TRACES[request.shape](traces, settings_of(request))
    is_polar = request.shape == "circle"
    reply = Fit(
        shape=request.shape,
        criterion=request.criterion,
        unit=request.unit,
        centre=_listed(form.centre),
        diameter=form.diameter,
        form_error=form.form_error,
        rms_deviation=form.rms_deviation,
        description=form_in_words(request, request.shape),
        harmonics=_listed(form.harmonics),
        warnings=[warning_of_trace(finding, is_polar) for finding in form.findings],
    )
    # These can be long, and an assignment does not check each number again.
    reply.deviations = _listed(form.deviations)
    reply.spindle_deviations = _listed(form.spindle_deviations)
    reply.positions = _listed(form.positions)
    if is_polar and form.positions is None and request.traces[0].positions:
        reply.positions = _listed(equal_steps(traces[0].positions, len(form.deviations)))
    return reply


def _listed(array: Array | None) -> list[float]:
    if array is None:
        return []
    numbers: list[float] = array.ravel().tolist()
    return numbers
