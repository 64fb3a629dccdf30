"""The rows of a sheet that are to be read."""

from itertools import pairwise
from typing import NamedTuple

from abbe.errors import InputError
from abbe.work import checking
from abbe_gateway.files.grid import Grid, Line
from abbe_gateway.files.options import FileOptions
from abbe_gateway.files.tally import claim
from abbe_gateway.tables.upload import Upload

_GAP_BYTES = 100
"""An entry of a set, at the moment when that grows."""


class InSight(NamedTuple):
    lines: list[Line]
    gaps: set[int]
    """The numbers of the rows that have an empty row above them."""


def in_sight(grid: Grid, options: FileOptions, upload: Upload) -> InSight:
    """All but those that the user skips, and those that a workbook hides or strikes through."""
    every = grid.lines()
    skipped, kept = set(options.skip_rows), set(options.keep_rows)
    last = every[-1].number if every else 0
    for option, numbers in (("skip_rows", skipped), ("keep_rows", kept)):
        if beyond := [number for number in numbers if not 0 < number <= last]:
            raise InputError(option, f"the table has no row {beyond[0]}; correct it")
    lines = []
    for line in checking(every):
        if line.number in skipped:
            upload.leave_out(line, "asked", warn=False)
        elif line.concealed and line.number not in kept:
            upload.leave_out(line, line.concealed)
        else:
            lines.append(line)
    claim(_GAP_BYTES * min(len(every), last - len(every)))
    gaps = {below.number for above, below in pairwise(every) if below.number > above.number + 1}
    return InSight(lines, gaps)
