"""The reading of a budget's columns and rows that its own arithmetic favours."""

from collections.abc import Sequence
from dataclasses import replace

from abbe.errors import InputError
from abbe.work import checking, stop_if_abandoned
from abbe_gateway.files.options import FileOptions
from abbe_gateway.tables.blocks import Block
from abbe_gateway.tables.budget.checks.totals import agreeing_total
from abbe_gateway.tables.budget.entries import Entry, EntryReader
from abbe_gateway.tables.budget.figures import (
    Figures,
    settle_figures,
    take_standard_as_contribution,
)
from abbe_gateway.tables.budget.labels import label_of
from abbe_gateway.tables.budget.sums import Sorted, Sorter, is_surely_no_source
from abbe_gateway.tables.budget.terms import Terms
from abbe_gateway.tables.budget.units import Units
from abbe_gateway.tables.columns import Column
from abbe_gateway.tables.upload import Upload


class Budget:
    def __init__(
        self,
        block: Block,
        columns: list[Column],
        units: Units,
        options: FileOptions,
        upload: Upload,
    ) -> None:
        self.block, self.columns, self.units, self.upload = block, columns, units, upload
        self.header, self.kept = block.last_header_row, options.keep_rows
        reader = EntryReader(block, columns, options.decimal, upload)
        self.numbers = reader.numbers
        self._entries = [reader.read(line) for line in checking(block.rows)]
        likely = [entry for entry in self._entries if not is_surely_no_source(entry)]
        self.figures = settle_figures(self.header, columns, likely, units, upload)
        if not self.figures.used:
            mend = columns[-1].option("standard_uncertainty", "estimate")
            self.header.refuse("", f"no column gives the uncertainties; {mend}")
        self._find_sensitivity()
        self._try_standard_as_contribution()
        self.terms, self.found = self._sorted(self.figures)
        self.total = agreeing_total(self.found, self.terms)
        """The row that is the combined standard uncertainty of all sources, if one is."""

    def column(self, role: str) -> Column | None:
        having = (each for each in self.columns if each.role == role)
        return min(having, key=lambda each: each.rank, default=None)

    @property
    def is_proven(self) -> bool:
        """Whether the table's total, or its contribution in every row, bears the reading out."""
        figures = self.figures
        return self.total is not None or all(
            figures.contribution in (*term.confirmed_by, term.column)
            or figures.variance in term.confirmed_by
            for term in self.found.terms
        )

    def _terms(
        self, figures: Figures, sensitivity: Column | None, entries: Sequence[Entry]
    ) -> Terms:
        likely = [entry for entry in entries if not label_of(entry.label).sort]
        return Terms(figures, sensitivity, self.units, likely or entries)

    def _sorted(self, figures: Figures) -> tuple[Terms, Sorted]:
        terms = self._terms(figures, self.column("sensitivity"), self._entries)
        return terms, Sorter(self._entries, terms, self.numbers, self.kept).sort()

    def _find_sensitivity(self) -> None:
        """A column under any heading is the sensitivity if it gives every row's contribution."""
        contribution = self.figures.contribution
        if contribution is None or self.column("sensitivity"):
            return
        plain = self._terms(self.figures, None, self._entries)
        if not any(
            term.is_weighed_by_contribution for term in filter(None, map(plain.of, self._entries))
        ):
            return
        for column in self.columns:
            stop_if_abandoned()
            if column.role or column is self.figures.values:
                continue
            tried = [
                replace(
                    entry, sensitivity=self.numbers.read_if_clear(entry.line.cell(column.position))
                )
                for entry in self._entries
            ]
            terms = self._terms(self.figures, column, tried)
            sources = filter(
                None, (terms.of(each) for each in tried if not label_of(each.label).sort)
            )
            checked = [term for term in sources if term.column is not contribution]
            if len(checked) > 1 and all(contribution in term.confirmed_by for term in checked):
                column.role, self._entries = "sensitivity", tried
                return

    def _try_standard_as_contribution(self) -> None:
        """With no other figure in the rows, only the total can show that."""
        figures = self.figures
        standard = figures.standard
        if standard is None or standard.is_chosen or figures.sizes or figures.contribution:
            return
        if not (self.column("sensitivity") and any(map(is_surely_no_source, self._entries))):
            return
        as_contribution = replace(figures, standard=None, contribution=standard)
        if not self._agrees_with_total(figures) and self._agrees_with_total(as_contribution):
            take_standard_as_contribution(figures, self.upload)

    def _agrees_with_total(self, figures: Figures) -> bool:
        try:
            terms, found = self._sorted(figures)
        except InputError:
            return False
        return agreeing_total(found, terms) is not None
