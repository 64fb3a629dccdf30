"""The .ncb files of NIST's Consensus Builder: lines of key=value, with lists in them."""

import re

from abbe.errors import InputError
from abbe.work import checking
from abbe_gateway.files.grid import Cell, Grid, Line
from abbe_gateway.files.tally import claim

_ENTRY = re.compile(r"^[ \t]*(\w+)[ \t]*=(.*)$", re.MULTILINE)
_LISTS = {"lablabels": "lab", "mean": "value", "se": "u", "df": "dof"}
_BYTES_A_LABORATORY = 700
"""Its row, and its items in the lists."""


def consensus_builder_grid(text: str, warnings: list[str]) -> Grid | None:
    """The file as a table with a row for each laboratory; None if it is no such file."""
    entries = _ENTRY.findall(text[:1_000_000].replace("\r", "\n"))
    given = {key.lower(): value.strip() for key, value in entries}
    if not {"mean", "se"} <= given.keys():
        return None
    if len(given) < len(entries):
        raise InputError("", "a key occurs twice in this Consensus Builder file; remove one")
    lists = {
        key: [item.strip().strip('"') for item in given[key].split(",")]
        for key in _LISTS
        if given.get(key)
    }
    count = len(lists.get("mean", []))
    claim(_BYTES_A_LABORATORY * count)
    lists.setdefault("lablabels", [f"L{n + 1}" for n in range(count)])
    for key, items in lists.items():
        if len(items) != count:
            raise InputError(key, f"it lists {len(items)} items and mean {count}; make them alike")
    if unused := [key for key in given if key not in (*_LISTS, "units") and given[key]]:
        warnings.append(f"These settings of the file were not used: {', '.join(unused[:20])}.")
    lines = [Line(0, [*(_LISTS[key] for key in lists), "include", "unit"])]
    for place in checking(range(count)):
        row: dict[str, Cell] = {key: items[place] for key, items in lists.items()}
        name = lists["lablabels"][place]
        row["lablabels"] = name.removeprefix("-").strip()
        lines.append(
            Line(
                place + 1,
                [*row.values(), "no" if name[:1] == "-" else "yes", given.get("units", "")],
            )
        )
    return Grid("", ",", lambda: lines)
