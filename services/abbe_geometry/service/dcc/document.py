"""What Abbe needs of a DCC, of any version of the schema."""

import calendar
import datetime
import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple
from xml.etree.ElementTree import Element

from abbe import limits
from abbe.errors import InputError, LimitError
from abbe.tally import Tally, take
from abbe.work import checking
from abbe_geometry.service.dcc.elements import (
    find_all,
    names_of,
    parse_file,
    ref_types,
    text_at,
    words_of,
)
from abbe_geometry.service.dcc.items import Item, read_items
from abbe_geometry.service.dcc.results import Entry, read_entries

_PERIOD = re.compile(r"P(?:([0-9]{1,3})Y)?(?:([0-9]{1,4})M)?(?:([0-9]{1,5})D)?(?:T[0HMS.]+)?")
_END = "coreData/endPerformanceDate"
_MEND = "state the value and its uncertainty in place of the DCC"
_STATEMENT_BYTES = 1500


class Recalibration(NamedTuple):
    """A statement of when items are due: by a date, or else by a period."""

    ids: list[str]
    date: str
    period: str


@dataclass(frozen=True)
class Document:
    """A signature is passed over: it is neither checked, nor is anything within it read."""

    number: str
    date: str
    laboratory: str
    sha256: str
    is_abbes: bool
    items: list[Item]
    entries: list[Entry]
    recalibrations: list[Recalibration]
    size: int = 0
    """The bytes that it takes, at most."""

    @cached_property
    def has_states(self) -> bool:
        """Whether its parts are states of one item: all but one are superseded."""
        standing = {entry.items for entry in self.entries if not entry.is_superseded}
        return len(standing) == 1 and any(entry.is_superseded for entry in self.entries)

    def due_date(self, item: Item) -> str:
        """The earliest day that is stated for the item, for one that holds it, or for all."""
        ids = {name for each in item.lineage for name in each.ids}
        all_ids = {name for each in self.items for name in each.ids}
        days = []
        for statement in checking(self.recalibrations):
            meant = all_ids.intersection(statement.ids)
            if meant and not meant & ids:
                continue
            if statement.date:
                days.append(_date(statement.date, "date"))
            elif statement.period:
                days.append(_after(self.date, statement.period))
        return min(days, default="")


def read_document(file: str) -> Document:
    """`file` is the XML, or its bytes in base64."""
    with Tally(mend=_MEND):
        root, sha256 = parse_file(file)
        with Tally(mend=_MEND) as kept:
            document = _read(root, sha256)
    return replace(document, size=kept.total)


def _read(root: Element, sha256: str) -> Document:
    found = find_all(root, "administrativeData")
    items = read_items(found[0]) if len(found) == 1 else []
    if not items or not text_at(found[0], "coreData/uniqueIdentifier"):
        raise InputError("", "it lacks its number or its item; send the whole certificate")
    administrative = found[0]
    software = names_of(administrative, "dccSoftware/software/name")
    is_abbes = software == ["Abbe"]
    entries = list(islice(read_entries(root, items, is_abbes), limits.DCC_VALUES + 1))
    if len(entries) > limits.DCC_VALUES:
        raise LimitError("", f"it has more than the limit of {limits.DCC_VALUES:,} values")
    laboratory = names_of(administrative, "calibrationLaboratory/contact/name")
    statements = find_all(administrative, "statements/statement")
    return Document(
        number=text_at(administrative, "coreData/uniqueIdentifier"),
        date=_date(text_at(administrative, _END), _END),
        laboratory=laboratory[0] if laboratory else "",
        sha256=sha256,
        is_abbes=is_abbes,
        items=items,
        entries=entries,
        recalibrations=[
            _recalibration(each)
            for each in checking(statements)
            if "basic_recalibration" in ref_types(each)
        ],
    )


def _recalibration(statement: Element) -> Recalibration:
    take(_STATEMENT_BYTES)
    ids = words_of(statement.get("refId", ""))
    return Recalibration(ids, text_at(statement, "date"), text_at(statement, "period"))


def _date(text: str, path: str) -> str:
    """A time or a time zone may follow it. A refusal names `path`."""
    try:
        return datetime.date.fromisoformat(text[:10]).isoformat()
    except ValueError:
        raise InputError("", f"its {path} is {text!r}, and no date") from None


def _after(day: str, period: str) -> str:
    """As XML Schema adds a duration: first the months, keeping to the month's last day."""
    refusal = InputError("", f"its period of recalibration {period!r} gives no day; state due_date")
    match = _PERIOD.fullmatch(period)
    if match is None:
        raise refusal
    years, months, days = map(int, match.groups(default="0"))
    start = datetime.date.fromisoformat(day)
    year, month = divmod(12 * (start.year + years) + start.month - 1 + months, 12)
    try:
        last = calendar.monthrange(year, month + 1)[1]
        end = datetime.date(year, month + 1, min(start.day, last))
        return (end + datetime.timedelta(days)).isoformat()
    except (ValueError, OverflowError):
        raise refusal from None
