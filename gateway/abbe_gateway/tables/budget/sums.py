"""Which rows of a budget are sources, and which are its sums and the notes at its foot.

Three things tell: a row's label, the cells that it lacks, and whether its figure is the sum of
others. A row is left out when two of them agree, and refused when they leave it open.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NoReturn

from abbe.work import stop_if_abandoned
from abbe_gateway.tables.budget.entries import Entry
from abbe_gateway.tables.budget.labels import (
    Label,
    Sort,
    is_a_symbol,
    label_of,
    names_a_usual_source,
)
from abbe_gateway.tables.budget.terms import Term, Terms, total_of
from abbe_gateway.tables.cells.headings import heading
from abbe_gateway.tables.cells.markup import is_struck
from abbe_gateway.tables.cells.numbers import Number, NumberReader, is_error
from abbe_gateway.tables.labels import continues_a_series, is_comment, row_options
from abbe_gateway.tables.rounded import Rounded, significant_digits

SOURCE, SUM, NOTE, STRUCK_OUT = "", "sums", "notes or parameters", "struck through"
_STATED_IN_LABEL = re.compile(r"(?<![kp])(?<![kp] )[=:] ?(\d[\d.,]* ?[^\s\d=()]*)$")
"""The 34 nm of "Combined standard uncertainty: uc = 34 nm"."""
_USUAL_FACTORS = (2, 1.96, 3)
_OUT_OF_PROPORTION = 10
"""A last row that is so many times all the others together may well be a parameter."""
_LONGEST_GROUP = 12
SUM_DISTRIBUTIONS = (None, "normal", "t")
"""The distributions that the row of a sum may name."""


@dataclass
class Sum:
    entry: Entry
    label: Label
    above: int
    """How many sources stand above it."""
    numbers: list[Number]


@dataclass
class Sorted:
    sources: list[Entry] = field(default_factory=list)
    terms: list[Term] = field(default_factory=list)
    """Of those sources that have a figure."""
    sums: list[Sum] = field(default_factory=list)
    left_out: list[tuple[Entry, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def is_surely_no_source(entry: Entry) -> bool:
    return label_of(entry.label).is_certain or is_comment(entry.label) or is_struck(entry.label)


class Sorter:
    """Goes down the table once."""

    def __init__(
        self, entries: Sequence[Entry], terms: Terms, numbers: NumberReader, kept: Sequence[int]
    ) -> None:
        self._entries, self._numbers, self._kept = entries, numbers, kept
        self._terms = [None if self._is_struck(entry) else terms.of(entry) for entry in entries]
        self._found = Sorted()
        self._group = 0
        """Where the sources since the last sum or title begin."""
        self._closed = False
        """Whether a total or a parameter has followed the last source."""
        self._place = 0

    def sort(self) -> Sorted:
        found = self._found
        for place, (entry, term) in enumerate(zip(self._entries, self._terms, strict=True)):
            stop_if_abandoned()
            self._place = place
            reason = SOURCE if entry.line.number in self._kept else self._reason(entry, term)
            if reason == SOURCE:
                found.sources.append(entry)
                found.terms += [term] if term else []
                self._closed = False
                continue
            found.left_out.append((entry, reason))
            if reason == STRUCK_OUT:
                continue
            if reason == SUM:
                label = self._label(entry)
                found.sums.append(Sum(entry, label, len(found.terms), self._numbers_in(entry)))
            if found.terms and self._closes(entry, term, reason):
                self._closed = True
            self._group = len(found.terms)
        return found

    def _is_struck(self, entry: Entry) -> bool:
        return is_struck(entry.label) and entry.line.number not in self._kept

    def _label(self, entry: Entry) -> Label:
        """The label of a sum may stand in another column than those of the sources."""
        if entry.label:
            return label_of(entry.label)
        labels = (label_of(cell) for cell in entry.line.cells if isinstance(cell, str))
        if certain := next((label for label in labels if label.is_certain), None):
            return certain
        # "U =" where a number belongs, in a row with no name, is no source either.
        misplaced = (label_of(str(entry.line.cell(position))) for position in entry.faults)
        return next((Label(label.sort, True) for label in misplaced if label.sort), Label())

    def _numbers_in(self, entry: Entry) -> list[Number]:
        """As they are written, and again with the unit that their column gives them."""
        written = [n for cell in entry.line.cells if (n := self._numbers.read_if_clear(cell))]
        if not written and label_of(entry.label) == (Sort.COMBINED, True):
            in_label = _STATED_IN_LABEL.findall(entry.label)
            written = [n for text in in_label if (n := self._numbers.read_if_clear(text))]
        return written + [each for each in entry.figures.values() if each not in written]

    def _closes(self, entry: Entry, term: Term | None, reason: str) -> bool:
        """A plain "Total" closes the table unless another follows, or it is a subtotal."""
        if reason == NOTE:
            return term is not None and not is_comment(entry.label)
        label = self._label(entry)
        if label.sort != Sort.SUM:
            return True
        is_repeated = any(
            label_of(each.label) == label for each in self._entries[self._place + 1 :]
        )
        return not (is_repeated or entry.label.lower().startswith(("sub", "zwischen")))

    def _reason(self, entry: Entry, term: Term | None) -> str:
        label = self._label(entry)
        if self._is_struck(entry):
            return STRUCK_OUT
        if is_comment(entry.label):
            return NOTE
        if label.is_certain:
            return self._by_label(entry, term, label)
        if term is None:
            return self._without_figure(entry, label)
        if self._is_in_a_later_total(term):
            return SOURCE
        return self._as_a_sum(term, label) or self._by_place(term, label)

    def _by_label(self, entry: Entry, term: Term | None, label: Label) -> str:
        if label.sort == Sort.PARAMETER:
            return NOTE
        is_filled_in = entry.divisor or entry.sensitivity
        if (
            term
            and is_filled_in
            and not self._closed
            and not self._adds_up(term, label, self._likely)
        ):
            entry.line.refuse(
                "",
                f"{entry.label!r} is named like a sum, but is filled in like a source and is not "
                f"the sum of the others; {row_options(entry.line)}",
            )
        return SUM

    def _without_figure(self, entry: Entry, label: Label) -> str:
        """A title or a note; or else a source that is incomplete, and will be refused."""
        if entry.divisor or entry.sensitivity:
            return SOURCE
        if label.sort not in (None, Sort.PARAMETER):
            return SUM
        is_damaged = entry.faults.keys() - {0}
        return SOURCE if is_damaged and not (self._closed or label.sort) else NOTE

    @property
    def _likely(self) -> list[Term]:
        """All rows that their labels do not call sums."""
        return [term for term in self._terms if term and not label_of(term.entry.label).sort]

    @property
    def _below(self) -> list[Term]:
        return [term for term in self._terms[self._place + 1 :] if term]

    def _usual_cells(self) -> set[str]:
        """The kinds of cell that every source so far has; at the top, that the next rows have."""
        rows = self._found.terms or self._below[:2]
        return set.intersection(*map(_cells_of, rows)) if rows else set()

    def _lacks_cells(self, term: Term) -> bool:
        """Whether it lacks the size, or all the cells that go with one, which the others have."""
        own, usual = _cells_of(term), self._usual_cells()
        others = usual - {"size"}
        return ("size" in usual and "size" not in own) or bool(others and not others & own)

    def _is_bare(self, term: Term) -> bool:
        """Whether no cell beside its figure shows it to be a source."""
        return self._lacks_cells(term) or not self._usual_cells() - {"size"}

    def _is_in_a_later_total(self, term: Term) -> bool:
        """Whether the next total is that of the rows down to it with this one, and not without."""
        between: list[Term] = []
        for place in range(self._place + 1, len(self._entries)):
            entry, below = self._entries[place], self._terms[place]
            label = label_of(entry.label)
            if label.is_certain and label.sort in (Sort.COMBINED, Sort.SUM):
                groups = ([*self._found.terms[start:], *between] for start in (0, self._group))
                return any(
                    self._shows(entry, [*others, term]) and not self._shows(entry, others)
                    for others in groups
                )
            if below and not label.sort:
                between.append(below)
        return False

    def _shows(self, entry: Entry, terms: Sequence[Term]) -> bool:
        """Whether a figure of the row is the total of these, or its square."""
        total = total_of(terms)
        printed = map(Rounded.of, self._numbers_in(entry))
        return any(total.rounds_to(each) or total.times(total).rounds_to(each) for each in printed)

    def _as_a_sum(self, term: Term, label: Label) -> str:
        """A row that its label or its empty cells set apart, and that the figures bear out."""
        entry = term.entry
        if entry.distribution.name not in SUM_DISTRIBUTIONS or not term.contribution.size:
            return SOURCE
        is_set_apart = self._lacks_cells(term) or not entry.label
        is_named = label.sort not in (None, Sort.PARAMETER)
        if is_set_apart and self._heads_a_group(term):
            return SUM
        if not (is_set_apart or is_named or self._closed) or not self._adds_up(term, label):
            return SOURCE
        if is_set_apart:
            return SOURCE if not is_named and names_a_usual_source(entry.label) else SUM
        adds_up_closely = self._adds_up(term, label, test=Rounded.rounds_to)
        if not is_named:
            is_like_a_source = self._looks_like_a_source(term, self._found.terms)
            if is_like_a_source or not self._is_bare(term) or not adds_up_closely:
                return SOURCE
            return SUM
        has_factors = entry.divisor or entry.sensitivity or entry.distribution.divisor
        is_filled_in = has_factors and heading(entry.label).unknown
        if self._closed or (adds_up_closely and not is_filled_in):
            return SUM
        return self._refuse_as_unclear(entry)

    def _adds_up(
        self,
        term: Term,
        label: Label,
        others: Sequence[Term] = (),
        test: Callable[[Rounded, Rounded], bool] = Rounded.may_be,
    ) -> bool:
        """Whether it is the root sum of squares of the sources above, or a usual multiple of it."""
        above = self._found.terms
        may_be_expanded = self._closed or label.sort in (Sort.EXPANDED, Sort.COMBINED)
        factors = (1, *_USUAL_FACTORS) if may_be_expanded else (1,)
        # A sum may stand under the sizes, with k as its divisor.
        figures = (term.contribution, Rounded.of(term.number).scaled(term.slope))
        fewest = 1 if label.is_certain else 2
        totals = [
            total_of(rows) for rows in (above, above[self._group :], others) if len(rows) >= fewest
        ]
        return any(
            test(total.scaled(k), figure) for total in totals for k in factors for figure in figures
        )

    def _heads_a_group(self, term: Term) -> bool:
        below = self._below
        ends = {*range(2, min(len(below), _LONGEST_GROUP) + 1), len(below)} - {0, 1}
        return significant_digits(term.contribution) > 1 and any(
            total_of(below[:end]).rounds_to(term.contribution) for end in ends
        )

    def _by_place(self, term: Term, label: Label) -> str:
        """A row that is not plainly a sum, but stands where sums and parameters do."""
        is_last = all(
            label_of(each.entry.label).sort or self._lacks_cells(each) for each in self._below
        )
        if self._is_bare(term):
            if self._closed and not self._is_followed_by_a_total():
                return self._below_the_total(term, label)
            if len(self._found.terms) > 1 and (is_last or self._is_large(term)):
                return self._at_the_foot(term, label, is_last)
        return self._by_coincidence(term) if is_last or self._place == 0 else SOURCE

    def _is_followed_by_a_total(self) -> bool:
        labels = (label_of(each.label) for each in self._entries[self._place + 1 :])
        return any(label.is_certain and label.sort in (Sort.COMBINED, Sort.SUM) for label in labels)

    def _is_large(self, term: Term) -> bool:
        return term.contribution.size > _OUT_OF_PROPORTION * total_of(self._found.terms).size > 0

    def _below_the_total(self, term: Term, label: Label) -> str:
        entry = term.entry
        is_beyond = term.contribution.size > max(_USUAL_FACTORS) * total_of(self._found.terms).size
        if label.sort or is_beyond or self._lacks_cells(term):
            return NOTE
        entry.line.refuse(
            "",
            f"{entry.label!r} stands below the total, and may be a source; "
            f"{row_options(entry.line)}",
        )

    def _at_the_foot(self, term: Term, label: Label, is_last: bool) -> str:
        entry, lacks_cells, is_large = term.entry, self._lacks_cells(term), self._is_large(term)
        is_k = entry.label == "k" and 1 < term.number.value < 5
        if label.sort == Sort.PARAMETER and (lacks_cells or is_large or entry.after_gap or is_k):
            return NOTE
        if lacks_cells and entry.after_gap and term.divisor is None:
            return NOTE
        if not (is_last or entry.after_gap):
            return SOURCE
        if lacks_cells and label.sort and "size" not in _cells_of(term):
            return SUM
        if self._by_coincidence(term):
            return SUM
        ratio = term.contribution.size / (total_of(self._found.terms).size or 1.0)
        is_usual = names_a_usual_source(entry.label)
        is_apart = entry.after_gap or (lacks_cells and not is_usual)
        is_a_parameter = ratio > 3 * _OUT_OF_PROPORTION and term.number.value >= 1
        may_be_a_total = label.sort and not is_usual and ratio > 0.9
        if (is_apart and ratio > 1) or is_a_parameter or may_be_a_total:
            self._refuse_as_unclear(entry)
        if ratio > min(_USUAL_FACTORS) and not self._looks_like_a_source(term, self._found.terms):
            self._warn_of(entry, f"is {ratio:.2g} times the root sum of squares of the others")
        return SOURCE

    def _by_coincidence(self, term: Term) -> str:
        """A row like any other that is the sum of the others, as 5 is of 3 and 4."""
        entry = term.entry
        others = self._found.terms or [each for each in self._likely if each is not term]
        total = total_of(others)
        k = next((k for k in (1, 2) if total.scaled(k).rounds_to(term.contribution)), None)
        if k is None or not total.size or len(others) < 2:
            return SOURCE
        if entry.distribution.name not in SUM_DISTRIBUTIONS:
            return SOURCE
        what = "the root sum of squares" if k == 1 else "twice the root sum of squares"
        digits = significant_digits(term.contribution)
        # Where one row dominates, any other of its size is the sum of all.
        largest = max(each.contribution for each in others)
        is_distinct = not largest.scaled(k).rounds_to(term.contribution)
        is_doubled = self._is_doubled_below(term)
        is_beyond_chance = is_doubled or (is_distinct and digits > 1)
        if self._looks_like_a_source(term, others) or not is_beyond_chance:
            if k == 1 and is_distinct:
                self._warn_of(entry, f"equals {what} of the others")
            return SOURCE
        is_symbol = is_a_symbol(entry.label) and not any(
            is_a_symbol(each.entry.label) for each in others
        )
        if self._found.terms and (digits > 2 or is_symbol or entry.after_gap or is_doubled):
            return SUM
        entry.line.refuse(
            "",
            f"{entry.label!r} equals {what} of the others, and may be their total; "
            f"{row_options(entry.line)}",
        )

    def _looks_like_a_source(self, term: Term, others: Sequence[Term]) -> bool:
        entry = term.entry
        return (
            names_a_usual_source(entry.label)
            or continues_a_series(entry.label, [each.entry.label for each in others])
            or entry.distribution.name not in SUM_DISTRIBUTIONS
            or (entry.sensitivity is not None and entry.sensitivity.value != 1)
        )

    def _is_doubled_below(self, term: Term) -> bool:
        """Whether a U follows that is twice this row, and not twice all rows."""
        below = next(iter(self._below), None)
        if below is None or label_of(below.entry.label).sort != Sort.EXPANDED:
            return False
        twice = term.contribution.scaled(2)
        twice_all = total_of([*self._found.terms, term]).scaled(2)
        return twice.may_be(below.contribution) and not twice_all.rounds_to(below.contribution)

    def _warn_of(self, entry: Entry, finding: str) -> None:
        row = entry.line.number
        self._found.warnings.append(
            f"Row {row} ({entry.label}) {finding}, but was counted as a source. If it is their "
            f"total, set the option skip_rows to {row}."
        )

    def _refuse_as_unclear(self, entry: Entry) -> NoReturn:
        entry.line.refuse(
            "",
            f"{entry.label!r} may be a source, or a total or a parameter below the table; "
            + row_options(entry.line),
        )


def _cells_of(term: Term) -> set[str]:
    entry = term.entry
    has_error = any(map(is_error, entry.line.cells))
    has = {
        "size": has_error or term.column.role not in ("contribution", "variance"),
        "divisor": entry.divisor,
        "sensitivity": entry.sensitivity,
        "distribution": entry.distribution.name,
    }
    return {name for name, cell in has.items() if cell}
