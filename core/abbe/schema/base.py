"""What every message has in common, and how a failed check becomes a refusal."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, Any, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
)
from pydantic_core import ErrorDetails, PydanticUndefined

from abbe import limits
from abbe.errors import InputError, LimitError, Violation, did_you_mean, join_path
from abbe.work import borrowed_memory, checking, stop_if_abandoned

_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_LONG = 50
"""Before a field that is longer than this, the check looks whether its caller still waits."""
_MOST_WORDED = 500
_FAULT_BYTES = 1000
"""What pydantic's description of one fault takes."""


class Schema(BaseModel):
    """A message that refuses unknown fields, NaN and infinities."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        """Make each empty default anew. pydantic would deep-copy it, which is slow."""
        super().__pydantic_init_subclass__(**kwargs)
        for field in cls.model_fields.values():
            default, extra = field.default, field.json_schema_extra or {}
            if type(default) in (list, dict) and not default and isinstance(extra, dict):
                field.default, field.default_factory = PydanticUndefined, type(default)
                field.json_schema_extra = {"default": default} | extra


def build_schemas() -> None:
    """Build the checks of every schema that is imported, so that no request of a server has to.

    Otherwise each is built when it is first used.
    """
    waiting = Schema.__subclasses__()
    while waiting:
        schema = waiting.pop()
        waiting += schema.__subclasses__()
        # A plugin's schema that cannot be built fails the requests for that plugin alone.
        with suppress(Exception):
            schema.model_rebuild()


S = TypeVar("S", bound=BaseModel)


def at_most(count: int, what: str) -> BeforeValidator:
    """A limit on the length of a field, checked before its content."""

    def check(value: object) -> object:
        if isinstance(value, (str, list, tuple)):
            if len(value) > count:
                raise _too_many(len(value), what, count)
            if len(value) > _LONG:
                stop_if_abandoned()
        return value

    return BeforeValidator(check)


def _too_many(count: int, what: str, limit: int) -> LimitError:
    return LimitError("", f"{count:,} {what} are past the limit of {limit:,}")


def printable(text: str) -> str:
    if found := _UNPRINTABLE.search(text):
        raise InputError("", f"the character U+{ord(found[0]):04X} is not text; remove it")
    return text


def _short_text(text: str) -> str:
    """`at_most` and `printable` in one call, since a request has hundreds of texts."""
    if len(text) > limits.TEXT_LENGTH:
        raise _too_many(len(text), "characters", limits.TEXT_LENGTH)
    return text if text.isprintable() else printable(text)


def _in_range(number: float) -> float:
    # Within these bounds, the squares and products of a budget neither overflow nor vanish.
    if number and not 1e-60 <= abs(number) <= 1e60:
        raise InputError("", f"{number:g} is outside 1e-60 to 1e60; state it in another unit")
    return number


def _no_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise InputError("", "give a whole number, not true or false")
    return value


def _plain_data(value: object, depth: int = 0) -> object:
    """Check that free-form data is JSON that a protobuf Struct holds without loss."""
    if depth > limits.NESTING:
        raise LimitError("", f"it is nested past the limit of {limits.NESTING} levels")
    if isinstance(value, str):
        printable(value)
    elif isinstance(value, (float, int)):
        if not abs(value) < 1e300:  # NaN fails this too.
            raise InputError("", "give a finite number")
    elif isinstance(value, (dict, list)):
        members = value.items() if isinstance(value, dict) else enumerate(value)
        for key, item in checking(members) if len(value) > _LONG else members:
            try:
                if isinstance(key, str):
                    printable(key)
                _plain_data(item, depth + 1)
            except InputError as error:
                step = f"[{key}]" if isinstance(key, int) else key
                first = error.violations[0]
                raise type(error)(join_path(step, first.field), first.message) from None
    return value


Text = Annotated[str, AfterValidator(_short_text)]
Name = Annotated[str, Field(min_length=1), AfterValidator(_short_text)]
Names = Annotated[list[Name], at_most(limits.COMPONENTS, "names")]
Number = Annotated[float, Field(strict=True), AfterValidator(_in_range)]
Positive = Annotated[float, Field(strict=True, gt=0), AfterValidator(_in_range)]
NonNegative = Annotated[float, Field(strict=True, ge=0), AfterValidator(_in_range)]
Probability = Annotated[float, Field(strict=True, ge=0.5, le=0.999999999)]
CoverageFactor = Annotated[float, Field(strict=True, ge=0.1, le=1000)]
Dof = Annotated[float, Field(strict=True, ge=1, le=1e60)]
Whole = Annotated[int, BeforeValidator(_no_boolean)]
Flag = Annotated[bool, Field(strict=True)]
Data = Annotated[dict[str, Any], AfterValidator(_plain_data)]


def parse(schema: type[S], data: object) -> S:
    """Check data against a schema, or refuse it with the path and the mend of each fault."""
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        count = error.error_count()
        with borrowed_memory(_FAULT_BYTES * count, "", f"it has {count:,} faults, so mend those"):
            details = error.errors(include_url=False)[:_MOST_WORDED]
    too_large = any(isinstance(each.get("ctx", {}).get("error"), LimitError) for each in details)
    violations = [violation for each in details for violation in _violations(schema, each)]
    if count > _MOST_WORDED:
        # Not at the end, since a refusal is cut short when it is sent.
        remark = f"there are {count:,} faults in all; this list is of the first {_MOST_WORDED}"
        violations.insert(1, Violation("", remark))
    raise (LimitError if too_large else InputError).of(violations)


def only_one(message: BaseModel, *names: str) -> str | None:
    """Which of several alternative fields is set; more than one is refused."""
    fields, given = message.__dict__, None
    for name in names:
        value = fields[name]
        if value is not None and (value or not isinstance(value, (list, str))):
            if given:
                raise InputError(name, f"give only one of {given} and {name}")
            given = name
    return given


def _violations(schema: type[BaseModel], detail: ErrorDetails) -> Iterator[Violation]:
    path = ""
    for step in detail["loc"]:
        path = join_path(path, f"[{step}]" if isinstance(step, int) else step)
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        yield from (Violation(join_path(path, v.field), v.message) for v in cause.violations)
    elif detail["type"] == "extra_forbidden":
        hint = did_you_mean(str(detail["loc"][-1]), _fields_at(schema, detail["loc"][:-1]))
        yield Violation(path, f"there is no such field{hint}; correct or remove it")
    elif detail["type"] == "missing":
        yield Violation(path, "this field is required; add it")
    elif detail["type"] in ("model_type", "dict_type"):
        yield Violation(path, "should be an object with named fields, in { }")
    else:
        message = str(cause or detail["msg"]).removeprefix("Input ")
        given = detail["input"]
        if not cause and isinstance(given, str | float | int | None):
            message += f", not {'null' if given is None else repr(given)[:80]}"
        yield Violation(path, message)


def _fields_at(schema: type[BaseModel], location: tuple[int | str, ...]) -> list[str]:
    found: type[BaseModel] | None = schema
    for step in location:
        if found and isinstance(step, str):
            field = found.model_fields.get(step)
            found = schema_in(field.annotation) if field else None
    return list(found.model_fields) if found else []


def schema_in(annotation: object) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(schema_in, get_args(annotation))), None)
