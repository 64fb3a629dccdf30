"""The ways in which a request can fail."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from abbe.schema.common import TableReading

# A refusal crosses gRPC in metadata, which holds about 8 kB.
_MOST_BYTES = 3500
_LONGEST_TEXT = 600


@dataclass(frozen=True)
class Violation:
    """One fault in a request: where it is, and a message that says how to mend it."""

    field: str
    message: str
    row: int | None = None
    column: str | None = None
    sheet: str | None = None

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field and not self.row else self.message


class AbbeError(Exception):
    """The root of Abbe's exceptions."""


class InputError(AbbeError, ValueError):
    """A request that Abbe refuses. `field` is a path such as `inputs[2].unit`."""

    reading: "TableReading | None" = None
    """For a table, how far it was read."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.violations = [Violation(field, message)]

    def __str__(self) -> str:
        return "; ".join(map(str, self.violations))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self)!r})"

    @classmethod
    def of(cls, violations: Iterable[Violation]) -> Self:
        """One refusal for several faults."""
        error = cls("", "")
        error.violations = list(violations)
        return error

    def listed(self) -> list[Violation]:
        """The violations as they are sent: the first few, each of bounded length."""
        listed: list[Violation] = []
        size = 0
        for each in self.violations:
            each = replace(each, field=_shorten(each.field), message=_shorten(each.message))
            size += len(each.field.encode()) + len(each.message.encode()) + 10
            if size > _MOST_BYTES:
                more = len(self.violations) - len(listed)
                return [*listed, Violation("", f"and {more} more; mend these first")]
            listed.append(each)
        return listed


class LimitError(InputError):
    """A request that is larger than a stated limit."""


class NotFoundError(InputError):
    """A request for something that does not exist."""


class ServiceError(AbbeError):
    """A failure that is not the caller's fault. Its text is safe to show to the caller."""

    def __init__(self, message: str, status: int = 500) -> None:
        super().__init__(message)
        self.status = status


class AccessError(AbbeError):
    """The caller has no valid API key."""


class ForbiddenError(AccessError):
    """The caller has no right to what it asks for."""


class CancelledError(AbbeError):
    """The caller no longer waits for the result."""

    def __init__(self, message: str = "the request was not done in time") -> None:
        super().__init__(message)


class BusyError(AbbeError):
    """This process has no room for the request now. Another replica may, or this one later."""


class within:
    """`with within(path)` puts the path before the field of any refusal that the block raises."""

    # A class is three times as quick as contextmanager, and a request enters hundreds.
    def __init__(self, path: str) -> None:
        self._path = path

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if isinstance(error, InputError):
            error.violations = [
                replace(each, field=join_path(self._path, each.field)) for each in error.violations
            ]


def join_path(outer: str, inner: str) -> str:
    return f"{outer}.{inner}" if outer and inner and inner[0] != "[" else outer + inner


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """The end of a sentence that suggests the nearest known word, or nothing."""
    by_case = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold()[:100], by_case, n=1)
    return f" (did you mean {by_case[nearest[0]]!r}?)" if nearest else ""


def first_few(names: Sequence[str], most: int = 5) -> str:
    """The names with commas; of too many, the first and how many more there are."""
    first = ", ".join(names[:most])
    return f"{first} and {len(names) - most} more" if len(names) > most else first


def no_such(what: str, name: str, known: Iterable[str]) -> str:
    """The refusal of a name that is not among the known ones."""
    names = list(dict.fromkeys(known))
    if not names:
        return f"there is no {what} {name!r}, nor any other; add it, or remove this"
    return f"there is no {what} {name!r}{did_you_mean(name, names)}; choose from {', '.join(names)}"


def _shorten(text: str) -> str:
    """Cut out the middle of a long text, since the mend stands at its end."""
    data = text.encode(errors="backslashreplace")
    if len(data) > _LONGEST_TEXT:
        data = data[: _LONGEST_TEXT // 2] + " … ".encode() + data[-_LONGEST_TEXT // 2 :]
    return data.decode(errors="ignore")
