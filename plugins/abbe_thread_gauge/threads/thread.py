"""A nominal thread, and what else is engraved on its gauge."""

import math
from dataclasses import dataclass
from functools import cached_property

from abbe.plugin import InputError
from abbe_thread_gauge.measurement import Purpose, Side

INCH = 25.4
PITCH_LINE = 0.64951905
"""How far the pitch diameter of a 60° thread lies below the major one, in pitches: 3√3/8."""
MINOR_LINE = 1.08253175
"""The same for its basic minor diameter: 5√3/8."""

# A thread with no tabulated pitch diameter has it about so many pitches below the major one.
_ROUGH_PITCH_LINE = 0.75
_INCH_SERIES = ("UN", "UNJ", "American National", "NPS", "Whitworth", "Acme", "Stub Acme")
# The finest unified thread. A pitch of 0.2 mm is 127 tpi only by chance.
_MOST_TPI = 80


class UnreadError(InputError):
    """A designation that does not say which thread it is. Nominal values can stand in for it."""

    def __init__(self, reason: str) -> None:
        super().__init__("designation", reason)
        self.reason = reason


@dataclass(frozen=True)
class Marks:
    """What is engraved beside the thread's size, series and class."""

    sides: frozenset[Side] = frozenset()
    purpose: Purpose | None = None
    limit_word: str = ""
    """HI or LO, which name the NOT GO side of an internal and of an external thread."""
    gauge_class: str = ""
    """X or W, of ASME B1.2."""
    standards: tuple[str, ...] = ()
    pitch_diameters: tuple[float, ...] = ()
    """As engraved, in millimetres or in inches."""
    starts: int | None = None
    for_insert: bool = False
    """Whether it is the tapped hole for a wire thread insert: STI, or EG."""
    modification: str = ""
    """Words, such as "before plating", by which the gauge may differ from a standard one."""


@dataclass(frozen=True)
class Thread:
    """A nominal thread, in mm and degrees. Its diameters are the basic ones."""

    pitch: float
    flank_angles: tuple[float, float]
    starts: int = 1
    series: str = ""
    """Such as M, MJ, UN or Acme. Threads of one series have the same kind of limits."""
    major_diameter: float | None = None
    pitch_diameter: float | None = None
    minor_diameter: float | None = None
    classes: tuple[str, ...] = ()
    """The tolerance class of the pitch diameter; for a fit, that of each part."""
    table: str = ""
    """The standard that its pitch was looked up in, if any."""
    graded_series: str = ""
    """Such as UNC, UNS or BSF, if the designation names one."""
    warning: str = ""
    """What is doubtful about the designation."""
    side: Side | None = None
    purpose: Purpose = "working"
    marks: Marks = Marks()

    @property
    def is_symmetric(self) -> bool:
        return math.isclose(*self.flank_angles)

    @cached_property
    def pitch_in_words(self) -> str:
        """Such as "1.5 mm", or "0.05 in, 20 tpi" for a thread that is counted by the inch."""
        count = INCH / self.pitch
        is_counted = count <= _MOST_TPI and math.isclose(count, round(count))
        if self.series in _INCH_SERIES or (self.series in ("", "STI") and is_counted):
            return f"{self.pitch / INCH:.6g} in, {count:.6g} tpi"
        return f"{self.pitch:.7g} mm"

    @property
    def rough_pitch_diameter(self) -> float | None:
        """The pitch diameter, or else an estimate from the major one."""
        if self.pitch_diameter or not self.major_diameter:
            return self.pitch_diameter
        return self.major_diameter - _ROUGH_PITCH_LINE * self.pitch

    @cached_property
    def engraved_diameters(self) -> tuple[float, ...]:
        """The pitch diameters on the gauge, in mm. Their size tells whether they are in inches."""
        basic = self.rough_pitch_diameter or 0.0
        in_either_unit = [each * unit for each in self.marks.pitch_diameters for unit in (1, INCH)]
        return tuple(each for each in in_either_unit if abs(each - basic) < self.pitch)

    def class_of(self, internal: bool) -> str | None:
        """The class of the nut or of the bolt, if the designation names it."""
        return next((each for each in self.classes if is_internal(each) == internal), None)


def is_internal(tolerance_class: str) -> bool:
    """6H and 2B are classes of a nut; 6g, 2A and the A or B of a pipe thread those of a bolt."""
    if tolerance_class[1:] in ("AX", "AZ"):  # Nuts for galvanised bolts.
        return True
    if len(tolerance_class) == 1 or tolerance_class[1] == "A":
        return False
    return tolerance_class[1].isupper()


def starts_of(lead: float, pitch: float, tolerance: float = 1e-6) -> int:
    """How many pitches make the lead."""
    starts = lead / pitch if pitch else 0
    if not 1 <= round(starts) <= 50 or abs(starts - round(starts)) > tolerance:
        raise InputError("designation", "its lead must be a whole number of pitches; correct it")
    return round(starts)
