"""The fonts that are tried where those of typst lack a character."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from abbe_reporting.formats.scripts import families_for
from abbe_reporting.formats.typesetting.compiler import fonts

_LAST_RESORT = "DejaVu Sans Mono"
"""It comes with typst, and has more scripts than the others that do."""
_FACES_OF_A_FAMILY = 2
"""typst reads the whole file of each face that it tries. Users' text is regular or bold."""
_MOST_BYTES = 800 * 2**20
"""All of Noto takes less. A desktop may have more, but typst stops at the first font that does."""


class Fallback(NamedTuple):
    """Families in the order of trying, and the memory that their files may take."""

    families: list[str]
    size: int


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
        families = list(dict.fromkeys(names))
        size = sum(_size_of(files.get(family, [])) for family in families)
        yield Fallback(families, min(size, _MOST_BYTES))


def _size_of(faces: list[Path]) -> int:
    sizes = sorted(face.stat().st_size for face in faces if face.exists())
    return sum(sizes[-_FACES_OF_A_FAMILY:])
