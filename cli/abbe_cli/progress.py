"""Progress bars on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

Advance = Callable[[int, int], None]
"""Takes the count of steps that are done, and that of all."""


class Bars:
    """Bars one below the other. Work that shows none does not wait for their library."""

    def __init__(self) -> None:
        self._progress: Progress | None = None

    @contextmanager
    def bar(self, title: str) -> Iterator[Advance]:
        """A bar for the time of the block."""
        if self._progress is None:
            self._progress = _new_progress()
        progress = self._progress
        task = progress.add_task(title, total=None)
        progress.start()
        try:
            yield lambda count, total: progress.update(task, completed=count, total=total)
        finally:
            progress.remove_task(task)
            if not progress.tasks:
                progress.stop()


def _new_progress() -> "Progress":
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    return Progress(
        console=console,
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
        disable=not console.is_terminal,
    )
