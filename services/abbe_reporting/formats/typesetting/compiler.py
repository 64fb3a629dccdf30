"""One run of typst. A child process imports this module, so it imports nothing of Abbe's."""

import datetime
import os
import pickle
import re
import sys
import threading
from functools import cache
from pathlib import Path
from typing import NamedTuple

import typst

TEMPLATES = Path(__file__).parent.parent / "templates"
# typst reads files only below its root, which is the logo's folder. So the parts are joined here.
_TEMPLATE = b"\n".join(
    (TEMPLATES / f"{part}.typ").read_bytes() for part in ("text", "tables", "document")
)
_NO_GLYPH = re.compile(r'the text `?"(.+?)"`? could not be displayed', re.DOTALL)


class Job(NamedTuple):
    """What typst is given."""

    inputs: dict[str, str]
    root: Path
    day: datetime.datetime
    system_fonts: bool = False
    font_folder: Path | None = None


class NoGlyphError(Exception):
    """None of the job's fonts has the text that is this error's argument."""


@cache
def fonts(folder: Path | None, system: bool) -> typst.Fonts:
    """Those that come with typst, and with `system` also the machine's and the folder's."""
    return typst.Fonts(
        include_system_fonts=system, font_paths=[folder] if folder and system else []
    )


def run(job: Job) -> bytes:
    """The PDF. It is made in this thread, where nothing can interrupt it."""
    own_fonts = fonts(job.font_folder, job.system_fonts)
    compiler = typst.Compiler(_TEMPLATE, job.root, own_fonts, sys_inputs=job.inputs)
    try:
        pdf = compiler.compile(pdf_standards=["a-3b"], timestamp=job.day, pdf_tags=False)
    except typst.TypstError as error:
        if not (found := _NO_GLYPH.search(f"{error.message}\n{error.diagnostic}")):
            raise
        text = re.sub(r"\\u\{(\w+)\}", lambda code: chr(int(code[1], 16)), found[1])
        raise NoGlyphError(text) from None
    return pdf if isinstance(pdf, bytes) else b""


def age_cache(runs: int) -> None:
    """typst keeps what it has computed until ten runs have passed it by. Empty runs count too."""
    compiler = typst.Compiler(font_paths=fonts(None, False))
    for _ in range(runs):
        compiler.compile(b"", format="svg")


def serve_parent() -> None:
    """All that a child process does: a job from standard input, and its outcome to the output."""
    job = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    outcome: bytes | NoGlyphError
    try:
        outcome = run(job)
    except NoGlyphError as error:
        outcome = error
    pickle.dump(outcome, sys.stdout.buffer)
    sys.stdout.buffer.flush()
    os._exit(0)  # Freeing typst's memory piece by piece would only take time.


def _end_with_parent() -> None:
    """The parent holds the input open. However it ends, on any system, that closes the pipe."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)
