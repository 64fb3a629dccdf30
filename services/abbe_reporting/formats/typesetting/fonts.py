"""The fonts that are tried where those of typst lack a character."""

import threading
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from abbe.memory import MIB
from abbe_reporting.formats.scripts import families_for
from abbe_reporting.formats.typesetting.compiler import fonts

_LAST_RESORT = "DejaVu Sans Mono"
"""It comes with typst, and has more scripts than the others that do."""
_FACES_OF_A_FAMILY = 2
"""typst reads the whole file of each face that it tries. Users' text is regular or bold."""
_PARSED = 1.15
"""The memory for a byte of such a file."""
_MOST_BYTES = 900 * MIB
"""All of Noto takes less. A desktop may have more, but typst stops at the first font that does."""
_MOST_RESIDENT = 64 * MIB
"""typst never lets go of a font. This is enough for a laboratory's own script, even Chinese."""
_resident: dict[str, int] = {}
_admitting = threading.Lock()


class Fallback(NamedTuple):
    """Families in the order of trying, each with the memory that it may take."""

    families: dict[str, int]

    @property
    def size(self) -> int:
        """Of all of them."""
        return min(sum(self.families.values()), _MOST_BYTES)

    def may_stay(self) -> bool:
        """Whether this process has room to keep them for good. Those that ask first get it."""
        with _admitting:
            if sum((_resident | self.families).values()) > _MOST_RESIDENT:
                return False
            _resident.update(self.families)
            return True


def fallbacks(folder: Path | None, text: str) -> Iterator[Fallback]:
    """The laboratory's fonts and those made for the text's scripts; then all the system's too."""
    files: dict[str, list[Path]] = {}
    for font in fonts(folder, True).fonts():
        if font.path:
            files.setdefault(font.family, []).append(Path(font.path))
    own = [name for name in files if folder and any(p.is_relative_to(folder) for p in files[name])]
    likely = [*sorted(own), *(family for family in families_for(text) if family in files)]
    others = sorted(files, key=lambda name: ("Mono" in name or "Math" in name, name))
    for names in filter(None, (likely, [*likely, *others, _LAST_RESORT])):
        yield Fallback({name: _size_of(files.get(name, [])) for name in names})


def _size_of(faces: list[Path]) -> int:
    sizes = sorted(face.stat().st_size for face in faces if face.exists())
    return int(_PARSED * sum(sizes[-_FACES_OF_A_FAMILY:]))
