"""The warnings of all measurands as sentences. One that many measurands have is said once."""

from dataclasses import dataclass

from abbe.schema.statistics import Measurand
from abbe.work import checking, claim_memory

# A warning is said once from so many measurands on.
_MANY = 3
# A note is held as an object and in a few tables. Its text and its measurand's name are copied into
# a sentence in two steps, with up to four bytes for a character.
_NOTE_BYTES = 400
_BYTES_A_CHARACTER = 12


@dataclass(frozen=True, slots=True)
class Varying:
    """A warning with a part that differs from one measurand to the next."""

    template: str
    """It has {} for that part."""
    own: str
    general: str
    """What stands for that part when the warning is said for several measurands."""

    def __str__(self) -> str:
        return self.template.format(self.own)


Note = str | Varying
"""A warning about a measurand. It follows the measurand's name, and so has no capital."""


class Notes:
    """Collects the warnings of each measurand."""

    def __init__(self) -> None:
        self._noted: list[tuple[str, Note]] = []
        """With the name of the measurand."""
        self._texts: dict[str, str] = {}
        """Each plain note once, since most recur."""
        self._labs_of_nameless: tuple[str, ...] = ()
        self._total = 0

    def add(self, measurand: Measurand, notes: list[Note]) -> None:
        """Every measurand counts, whether it has notes or not."""
        self._total += 1
        name = measurand.name
        if not name:
            self._labs_of_nameless = tuple(result.lab for result in measurand.results)
        for note in dict.fromkeys(notes):
            characters = len(name)
            if isinstance(note, Varying):
                characters += len(note.own)
            elif note in self._texts:
                note = self._texts[note]
            else:
                self._texts[note] = note
                characters += len(note)
            claim_memory(_NOTE_BYTES + characters * _BYTES_A_CHARACTER, "results")
            self._noted.append((name, note))

    def sentences(self) -> list[str]:
        """In the order of the measurands. A warning of many stands where it first occurs."""
        by_kind: dict[str, list[tuple[str, Note]]] = {}
        for case in checking(self._noted):
            by_kind.setdefault(_kind(case[1]), []).append(case)
        together = {
            kind: _for_many(cases, self._total)
            for kind, cases in checking(by_kind.items())
            if len({name for name, _ in cases}) >= _MANY
        }
        sentences = (
            together.get(_kind(note)) or self._for_one(name, str(note))
            for name, note in checking(self._noted)
        )
        return list(dict.fromkeys(sentences))

    def _for_one(self, name: str, text: str) -> str:
        """A warning follows its measurand's name, or gets a capital unless it opens on a name."""
        if name:
            return f"{name}: {text}"
        if text.startswith(("sigma_pt", *self._labs_of_nameless)):
            return text
        return text[0].upper() + text[1:]


def _kind(note: Note) -> str:
    return note.template if isinstance(note, Varying) else note


def _for_many(cases: list[tuple[str, Note]], total: int) -> str:
    """The warning, and then its measurands, each with its own part if those differ."""
    owns: dict[str, list[str]] = {}
    for name, note in checking(cases):
        own = note.own if isinstance(note, Varying) else ""
        owns.setdefault(name or "the one with no name", []).append(own)
    first, names = cases[0][1], list(owns)
    text = str(first)
    if isinstance(first, Varying) and any(note != first for _, note in cases):
        text = first.template.format(first.general)
        names = [f"{name} ({', '.join(own)})" for name, own in owns.items()]
    elif len(owns) == total:
        return f"All {total} measurands: {text}"
    return f"{len(owns)} of {total} measurands: {text} They are {'; '.join(names)}."
