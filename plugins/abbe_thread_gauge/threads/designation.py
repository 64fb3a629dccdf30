"""Thread designations as they are engraved."""

import re
import unicodedata
from dataclasses import replace
from functools import lru_cache

from abbe.plugin import InputError
from abbe_thread_gauge.threads.inch import read_inch
from abbe_thread_gauge.threads.marks import split_marks
from abbe_thread_gauge.threads.metric import read_metric
from abbe_thread_gauge.threads.pipe import read_pipe
from abbe_thread_gauge.threads.taper import is_taper
from abbe_thread_gauge.threads.thread import PITCH_LINE, Marks, Thread, UnreadError, is_internal

_SPELLING = str.maketrans(
    {"×": "x", "*": "x", "–": "-", "—": "-", "−": "-", "‑": "-", "⁄": "/", "_": " ", ";": " ",
     "№": "#", "М": "M", "х": "x"}  # The last two are Cyrillic.
)  # fmt: skip
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_INCH_SIGN = re.compile(r"""["″”]|''|(?<=\d) ?(?:inch|in\b\.?|zoll)""", re.IGNORECASE)
_KNOWN = "M, MJ, Tr, S, Rd, G, Pg, UN, UNJ, NPS, BSW, BSF or Acme"
_LONGEST = 200


# The gauges of a laboratory have few designations, and a Thread cannot be changed.
@lru_cache(maxsize=1024)
def parse_designation(text: str) -> Thread:
    """The thread. An `UnreadError` says why a text does not name one."""
    tidy = _tidy(text)
    has_inch_sign = bool(_INCH_SIGN.search(tidy))
    tidy = re.sub(r"(?<=\d) ?[xX] ?(?=[\d.P])", "x", _INCH_SIGN.sub("", tidy))
    if is_taper(tidy):
        raise InputError(
            "designation",
            f"{text!r} is a taper thread, and these equations hold for parallel threads only",
        )
    if len(tidy) > _LONGEST:
        raise UnreadError("it is too long for a designation; give the engraving alone")
    own, marks = split_marks(tidy)
    thread = read_metric(own) or read_pipe(own) or read_inch(own, has_inch_sign)
    if thread is None:
        raise UnreadError(_why_unread(text, own, has_inch_sign))
    if thread.major_diameter is not None and not 0 < 2 * thread.pitch < thread.major_diameter:
        raise InputError("designation", f"no thread has the pitch of {text!r}; correct it")
    if marks.for_insert:
        thread = _for_insert(thread)
    return _with_marks(thread, marks)


def _tidy(text: str) -> str:
    """One spelling of signs, fractions, decimals and abbreviations such as U.N.C."""
    text = re.sub("[¼-¾⅐-⅞]", lambda sign: f" {unicodedata.normalize('NFKC', sign[0])}", text)
    text = re.sub(r"(?<=\d),(?=\d)(?!\d[A-Ha-h]\b)", ".", text.translate(_FULL_WIDTH | _SPELLING))
    text = re.sub(r"(?<![A-Za-z])(?:[A-Za-z]\.)+[A-Za-z](?![A-Za-z])\.?", _without_stops, text)
    return re.sub(" ?- ?", "-", " ".join(text.replace(",", " ").split()))


def _without_stops(abbreviation: re.Match[str]) -> str:
    return abbreviation[0].replace(".", "") + " "


def _why_unread(text: str, own: str, has_inch_sign: bool) -> str:
    """Name the words that follow a designation, if it has one."""
    words = own.split()
    for count in range(len(words) - 1, 0, -1):
        start = " ".join(words[:count])
        try:
            is_read = read_metric(start) or read_pipe(start) or read_inch(start, has_inch_sign)
        except InputError:
            continue
        if is_read:
            return f"in {text!r}, {' '.join(words[count:])!r} is not understood; correct it"
    return f"{text!r} is no thread of the series {_KNOWN}; write it like M12x1.75-6H"


def _for_insert(thread: Thread) -> Thread:
    """The tapped hole is larger than the screw by the wire, 0.6495 P thick, on either side."""
    major, basic = thread.major_diameter, thread.pitch_diameter
    if thread.flank_angles != (30, 30) or major is None or basic is None:
        raise UnreadError("the sizes for a thread insert are known for M and UN only; check it")
    wire = 2 * PITCH_LINE * thread.pitch
    return replace(
        thread,
        series="STI",
        major_diameter=major + wire,
        pitch_diameter=basic + wire,
        minor_diameter=None,
    )


def _with_marks(thread: Thread, marks: Marks) -> Thread:
    thread = replace(thread, marks=marks, purpose=marks.purpose or "working")
    if len(marks.sides) == 1:
        thread = replace(thread, side=next(iter(marks.sides)))
    if marks.limit_word and thread.classes:
        internal = marks.limit_word == "HI"
        classes = tuple(each for each in thread.classes if is_internal(each) == internal)
        if not classes:
            raise UnreadError(
                f"{marks.limit_word} with {thread.classes[0]} is ambiguous; write GO or NOT GO"
            )
        thread = replace(thread, classes=classes)
    if marks.starts and marks.starts != thread.starts:
        if thread.starts > 1 or thread.series in ("M", "MJ", "Tr", "S"):
            raise UnreadError("its starts must follow from lead and pitch, as in Tr 22x18P6")
        thread = replace(thread, starts=marks.starts)
    if len(thread.engraved_diameters) < len(marks.pitch_diameters):
        raise UnreadError("the number after it is no pitch diameter of this thread; check it")
    return thread
