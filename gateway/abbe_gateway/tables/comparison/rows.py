"""The rows of one table: which are results, and which are titles, summaries and notes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from abbe.work import stop_if_abandoned
from abbe_gateway.files.grid import Line
from abbe_gateway.tables.blocks import Block
from abbe_gateway.tables.cells.headings import Heading, heading
from abbe_gateway.tables.cells.numbers import Number, looks_numeric
from abbe_gateway.tables.columns import Column
from abbe_gateway.tables.comparison.labels import Sort, sort_of, sort_of_laboratory
from abbe_gateway.tables.comparison.layout import Layout, View
from abbe_gateway.tables.comparison.proficiency.roles import is_a_statistic, setting_of
from abbe_gateway.tables.comparison.results import ResultReader
from abbe_gateway.tables.comparison.roles import EXPANDED, REPLICATE_NUMBER, STANDARD
from abbe_gateway.tables.labels import is_comment, row_options
from abbe_gateway.tables.upload import Upload

SUMMARY, EMPTY = "means, statistics or parameters", "having no result"


@dataclass(slots=True)
class Found:
    """A result, and where it is from."""

    result: dict[str, Any]
    line: Line
    view: View
    reader: ResultReader
    section: Line | None
    """The last row above it with nothing but a text, which may be a title."""
    sheet: str

    @property
    def measurand(self) -> tuple[str, str]:
        return self.result.get("artefact", ""), self.result.get("measurand", "")

    @property
    def has_uncertainty(self) -> bool:
        return STANDARD in self.result or EXPANDED in self.result


@dataclass
class Summary:
    """A row that is labelled as one, below the results of a measurand."""

    line: Line
    label: str
    value: Number | None
    after: Found


@dataclass
class SettingRow:
    """A row such as "Assigned value" among the laboratories of a proficiency test."""

    line: Line
    heading: Heading
    role: str
    labels: dict[str, str]
    """The artefact and the measurand, if it names them."""
    section: Line | None


class RowReader:
    def __init__(
        self,
        block: Block,
        layout: Layout,
        readers: list[ResultReader],
        kept: set[int],
        names: set[str],
        upload: Upload,
    ) -> None:
        """`kept` are rows, and `names` laboratories, that the request says are results."""
        self._block, self._kept, self._names, self._upload = block, kept, names, upload
        self._views = list(zip(layout.views, readers, strict=True))
        self._state_none = all(reader.states_none for reader in readers)
        first = layout.views[0].columns
        self._labels: dict[str, Column] = {
            role: first[role] for role in ("artefact", "measurand", "lab", "loop") if role in first
        }
        self._has_replicates = REPLICATE_NUMBER in first
        self._above = dict.fromkeys(self._labels, "")
        self._section: Line | None = None
        self._at_the_foot = False
        self._last: dict[int, Found] = {}
        self.summaries: list[Summary] = []
        self.settings: list[SettingRow] = []
        self.texts: list[Line] = []
        """The rows with nothing but a text: titles, notes, or laboratories with no result."""

    def read(self) -> Iterator[Found]:
        for line in self._block.rows:
            stop_if_abandoned()
            labels = {role: column.label_in(line) for role, column in self._labels.items()}
            if line.number in self._kept or not self._is_no_result(line, labels):
                self._fill_down(line, labels)
                self._at_the_foot = False
                yield from self._results(line, labels)

    def _is_no_result(self, line: Line, labels: dict[str, str]) -> bool:
        lab = labels.get("lab", "")
        first = next(str(cell) for cell in line.cells if cell != "")
        if is_comment(first):
            self.texts.append(line)
            return True
        name = lab or ("" if looks_numeric(first) else first)
        sort = self._sort_of(name, is_laboratory=bool(lab))
        if all(reader.is_empty(line) for _, reader in self._views):
            self._take_empty(line, labels, sort)
            return True
        if self._take_setting(line, labels):
            return True
        if not self._is_summary(line, labels, name, sort):
            return False
        self._at_the_foot = True
        self._upload.leave_out(line, SUMMARY, name)
        for place, (_, reader) in enumerate(self._views):
            if after := self._last.get(place):
                self.summaries.append(Summary(line, name, reader.figures_if_clear(line)[0], after))
        return True

    def _take_setting(self, line: Line, labels: dict[str, str]) -> bool:
        """Whether it is one. Beside uncertainties, such a row is the result of some evaluation."""
        if not self._state_none:
            return False
        said = heading(labels.get("lab", ""))
        role = setting_of(said)
        if not role or said.text in self._names:
            return False
        named = {each: labels[each] for each in ("artefact", "measurand") if labels.get(each)}
        self.settings.append(SettingRow(line, said, role, named, self._section))
        self._at_the_foot = bool(self._last)
        return True

    def _sort_of(self, name: str, is_laboratory: bool) -> Sort:
        if name in self._names:
            return Sort.NAME
        return sort_of_laboratory(name) if is_laboratory else sort_of(name)

    def _is_summary(self, line: Line, labels: dict[str, str], name: str, sort: Sort) -> bool:
        """For a row that has figures."""
        if any(reader.is_filled(line) for _, reader in self._views):
            # Where the rows are measurands, one may be called anything.
            return sort == Sort.SUMMARY and "lab" in self._labels
        if any(reader.is_whole_without_uncertainty(line) for _, reader in self._views):
            return self._is_statistic(line, labels, name, sort)
        if self._at_the_foot:
            return True
        # A laboratory's half result is refused later.
        is_a_code = sort == Sort.SHORT and name.isupper() and len(name) == 1
        return sort != Sort.NAME and not is_a_code

    def _is_statistic(self, line: Line, labels: dict[str, str], name: str, sort: Sort) -> bool:
        """Where a value alone is a result, only its label and its place tell a statistic."""
        if "lab" not in labels or name in self._names:
            return False
        if sort == Sort.SUMMARY or is_a_statistic(name):
            return True
        is_lettered = len(name) == 1 and len(self._above["lab"]) <= 1 and not self._at_the_foot
        if sort == Sort.SHORT and not is_lettered:
            return True
        others = (role for role in labels if role != "lab" and labels[role])
        goes_on = all(labels[role] == self._above[role] for role in others)
        last = self._last.get(0)
        if not (self._at_the_foot and goes_on and last and last.section is self._section):
            return False
        if last.reader.states_none:
            line.refuse("", f"{name!r} stands among the statistics; {row_options(line)}")
        return True

    def _take_empty(self, line: Line, labels: dict[str, str], sort: Sort) -> None:
        """A title, a note, or a laboratory that reported nothing."""
        filled = [cell for cell in line.cells if cell != ""]
        if len(filled) > 1 and labels.get("lab") and sort != Sort.SUMMARY and not self._at_the_foot:
            self._upload.leave_out(line, EMPTY, labels["lab"])
        elif len(filled) == 1 and not self._is_label_of_group(labels):
            self._section = line
        if len(filled) == 1 or not labels.get("lab") or sort == Sort.SUMMARY or self._at_the_foot:
            self.texts.append(line)
        for role in ("artefact", "measurand", "loop"):
            self._above[role] = labels.get(role) or self._above.get(role, "")

    def _is_label_of_group(self, labels: dict[str, str]) -> bool:
        """A measurand on a row of its own, above rows that leave that column empty."""
        return "lab" in labels and bool(labels.get("artefact") or labels.get("measurand"))

    def _fill_down(self, line: Line, labels: dict[str, str]) -> None:
        """Merged cells and ditto blanks are saved as empty ones."""
        for role, column in self._labels.items():
            is_spanning = role != "lab" or self._has_replicates
            if labels.get("measurand") and column.position < self._labels["measurand"].position:
                is_spanning = True
            if not labels[role] and self._above[role] and is_spanning:
                labels[role] = self._above[role]
                self._upload.assume(
                    f"An empty cell under {column.text!r} was taken from the row above.", warn=True
                )
            self._above[role] = labels[role]

    def _results(self, line: Line, labels: dict[str, str]) -> Iterator[Found]:
        self._block.refuse_if_shifted(line)
        self._block.refuse_if_struck(line, self._labels.values())
        for place, (view, reader) in enumerate(self._views):
            result: dict[str, Any] = {
                role: text for role, text in (labels | view.labels).items() if text
            }
            result.setdefault("lab", "")
            if reader.is_empty(line):
                self._upload.leave_out(line, EMPTY, ", ".join(view.labels.values()))
                continue
            reader.read(line, result)
            self._last[place] = Found(result, line, view, reader, self._section, self._upload.sheet)
            yield self._last[place]
