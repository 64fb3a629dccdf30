"""The nominal thread, from a designation or from stated values."""

import math
from dataclasses import replace

from abbe.plugin import InputError, value_in
from abbe_thread_gauge.measurement import ThreadMeasurement
from abbe_thread_gauge.threads.designation import parse_designation
from abbe_thread_gauge.threads.thread import Thread, UnreadError

# A pitch may be typed to three or four digits.
_PITCH_ROUNDING = 1e-3


def nominal_thread(given: ThreadMeasurement) -> Thread:
    """What the designation says, completed by the other fields, which must not contradict it."""
    pitch = value_in(given.nominal_pitch, "mm") if given.nominal_pitch else None
    angles = [value_in(angle, "deg") for angle in given.nominal_flank_angles or ()]
    if given.designation:
        thread = _as_designated(given, pitch, angles)
    else:
        thread = _as_stated(given, pitch, angles)
    _check_starts(given, thread)
    _check_side_and_purpose(given, thread)
    if not (given.starts or given.side or given.purpose):
        return thread
    return replace(
        thread,
        starts=given.starts or thread.starts,
        side=given.side or thread.side,
        purpose=given.purpose or thread.purpose,
    )


def with_stated_sizes(given: ThreadMeasurement, thread: Thread) -> Thread:
    """A stated pitch or pitch diameter replaces the designation's, though not in the tables."""
    if given.nominal_pitch:
        thread = replace(thread, pitch=value_in(given.nominal_pitch, "mm"))
    if given.nominal_pitch_diameter:
        thread = replace(thread, pitch_diameter=value_in(given.nominal_pitch_diameter, "mm"))
    return thread


def _as_designated(given: ThreadMeasurement, pitch: float | None, angles: list[float]) -> Thread:
    try:
        thread = parse_designation(given.designation)
    except UnreadError as error:
        if pitch is None or not angles:
            raise InputError(
                "designation", f"{error.reason}, or add nominal_pitch and nominal_flank_angles"
            ) from None
        return _only_printed(given, pitch, angles)
    other_pitch = pitch and not math.isclose(pitch, thread.pitch, rel_tol=_PITCH_ROUNDING)
    other_angles = angles and not all(map(math.isclose, angles, thread.flank_angles))
    if (other_pitch or other_angles) and pitch and angles and thread.marks.modification:
        return _only_printed(given, pitch, angles)  # A special thread may differ in these too.
    if other_pitch:
        raise InputError("nominal_pitch", f"the designation gives {thread.pitch:g} mm; mend one")
    if other_angles:
        raise InputError(
            "nominal_flank_angles",
            "the designation gives others; measured angles belong in flank_angles",
        )
    return thread


def _only_printed(given: ThreadMeasurement, pitch: float, angles: list[float]) -> Thread:
    warning = (
        "The designation was not understood, and is only printed. The thread is taken from the "
        f"nominal values, with {given.starts or 1} start(s) and no tabulated limits."
    )
    return replace(_as_stated(given, pitch, angles), warning=warning)


def _as_stated(given: ThreadMeasurement, pitch: float | None, angles: list[float]) -> Thread:
    if pitch is None or not angles:
        raise InputError(
            "nominal_flank_angles" if pitch else "nominal_pitch",
            "give a designation, or both nominal_pitch and nominal_flank_angles",
        )
    if not all(0.5 <= angle <= 60 for angle in angles):
        raise InputError("nominal_flank_angles", "each should lie between 0.5° and 60°; check them")
    return Thread(pitch, (angles[0], angles[1]), given.starts or 1)


def _check_starts(given: ThreadMeasurement, thread: Thread) -> None:
    if given.starts is None or given.starts == thread.starts:
        return
    if thread.starts > 1:
        raise InputError("starts", f"the designation gives {thread.starts}; mend one of them")
    if thread.series in ("M", "Tr", "S"):
        raise InputError("starts", "give them in the designation, by lead and pitch: Tr 22x18P6")


def _check_side_and_purpose(given: ThreadMeasurement, thread: Thread) -> None:
    if given.side and thread.side not in (None, given.side):
        raise InputError("side", "the designation names the other side; mend one of them")
    if len(thread.marks.sides) > 1 and given.side is None:
        raise InputError(
            "designation",
            "it names both GO and NO-GO; give side, or calibrate each end as a part with its side",
        )
    if given.purpose and thread.marks.purpose not in (None, given.purpose):
        raise InputError("purpose", f"the designation says {thread.purpose}; mend one of them")
