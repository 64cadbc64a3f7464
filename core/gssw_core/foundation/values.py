"""Immutable, validated values, and the field types they are built from."""

import datetime
import math
import numbers
import reprlib
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache
from typing import Any, ClassVar, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    SerializerFunctionWrapHandler,
    ValidationError,
    model_serializer,
)

from gssw_core.foundation.display import Summarised
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_NAME_LENGTH
from gssw_core.foundation.phrases import listed, quoted
from gssw_core.foundation.spelling import nearest_name

_MOST_KEYS_LISTED = 40
_PLAIN_REASONS = {
    "missing": "is missing",
    "tuple_type": "must be a list",
    "model_type": "must be an object with named keys",
    "bool_type": "must be true or false",
}


class _Added:
    """Marks a field that the first release lacked."""


# Such a field is left out of files and checksums while it has its default, so that old ones stay as they were.
ADDED = _Added()


class Value(Summarised, BaseModel):
    """A frozen record whose constructor raises InputError, naming the field."""

    model_config = ConfigDict(frozen=True)
    _other_forms: ClassVar[dict[str, str]] = {}  # keys that may be given in place of a field, and that field

    def __init__(self, /, **fields: Any) -> None:
        known = [*type(self).model_fields, *self._other_forms]
        for key in fields:
            check_known(key, known)
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise _as_input_error(error.errors()[0]) from None

    def replace(self, **changes: Any) -> Self:
        """Return a checked copy with some fields changed."""
        return type(self)(**self._changed(changes))

    def _changed(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        displaced = {field for key, field in self._other_forms.items() if key in changes}
        return {key: value for key, value in self if key not in displaced and not _is_default(self, key)} | dict(
            changes
        )

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        return ((key, value) for key, value in self if not _is_default(self, key))

    @model_serializer(mode="wrap")
    def _without_unused_keys(self, serialise: SerializerFunctionWrapHandler) -> Any:
        unused = self._unused_keys()
        return {key: value for key, value in serialise(self).items() if key not in unused}

    def _unused_keys(self) -> list[str]:
        """Return the fields that a file leaves out."""
        return [key for key in fields_marked(type(self), ADDED) if _is_default(self, key)]


@cache
def fields_marked(kind: type[Value], *marks: object) -> tuple[str, ...]:
    """Return the names of the fields whose annotations hold any of these marks."""
    return tuple(key for key, field in kind.model_fields.items() if any(mark in field.metadata for mark in marks))


def added_settings(value: Value, keys: Collection[str]) -> dict[str, Any]:
    """Return, as plain data, whatever is set among these fields or inside them that the first release lacked."""
    settings: dict[str, Any] = {}
    for key in keys:
        inner = getattr(value, key)
        if key in fields_marked(type(value), ADDED):
            settings |= value.model_dump(mode="json", include={key}, exclude_none=True)
        elif isinstance(inner, Value) and (found := added_settings(inner, type(inner).model_fields)):
            settings[key] = found
    return settings


def _is_default(value: Value, key: str) -> bool:
    field = type(value).model_fields[key]
    return not field.is_required() and bool(getattr(value, key) == field.default)


def check_known(key: str, known: Collection[str]) -> None:
    """Refuse an unknown key. Suggest a known one only if it is close, and otherwise list them."""
    if key not in known:
        nearest = nearest_name(key, known)
        hint = f"the nearest is {quoted(nearest)}" if nearest else f"the keys are {listed(known, _MOST_KEYS_LISTED)}"
        raise InputError(key[:50], f"is not a known key; {hint}")


def _as_input_error(detail: Mapping[str, Any]) -> InputError:
    path = [part for part in detail["loc"] if isinstance(part, str)]
    entry = "".join(f"entry {part + 1} " for part in detail["loc"] if isinstance(part, int))
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return InputError(".".join(filter(None, [*path, cause.field])), entry + cause.reason)
    reason = _PLAIN_REASONS.get(detail["type"]) or detail["msg"].replace("Input should", "must")
    return InputError(".".join(path), entry + reason)


def _shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    return "null" if value is None else reprlib.repr(value)


def checked_number(value: object, field: str, accepted: str, test: Callable[[float], bool]) -> float:
    """Return `value` as a finite float that passes `test`. Text and true or false are not numbers."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            converted = float(value)
        except OverflowError:
            converted = math.inf
        if math.isfinite(converted) and test(converted):
            return converted
    raise InputError(field, f"must be {accepted}, not {_shown(value)}")


def checked_whole(value: object, field: str, least: int, most: int) -> int:
    accepted = f"a whole number from {least:,} to {most:,}"
    return int(checked_number(value, field, accepted, lambda x: x.is_integer() and least <= x <= most))


def number(accepted: str, test: Callable[[float], bool]) -> BeforeValidator:
    return BeforeValidator(lambda value: checked_number(value, "", accepted, test))


def whole(least: int, most: int) -> BeforeValidator:
    return BeforeValidator(lambda value: checked_whole(value, "", least, most))


def entries(least: int, most: int) -> BeforeValidator:
    """Return a check of a list's length, which comes before its entries so that a huge one is refused at once."""

    def check(value: Any) -> Any:
        if isinstance(value, str | Mapping | set) or not hasattr(value, "__len__"):
            raise InputError("", f"must be a list, not {_shown(value)}")
        if not least <= len(value) <= most:
            count = f"{most}" if least == most else f"from {least} to {most:,}"
            raise InputError("", f"must have {count} entries, not {len(value):,}")
        return tuple(value)

    return BeforeValidator(check)


def checked_name(value: object) -> str:
    if not isinstance(value, str):
        raise InputError("", f"must be text, not {_shown(value)}")
    if len(value) > MAX_NAME_LENGTH:
        raise InputError("", f"must have at most {MAX_NAME_LENGTH} characters")
    if any(character < " " or "\ud800" <= character <= "\udfff" for character in value):
        raise InputError("", "must be one line of text, with no control characters")
    return value


def as_name(text: str) -> str:
    """Return any text in a form that `checked_name` accepts."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)[-MAX_NAME_LENGTH:]


def _checked_date(value: object) -> str:
    try:
        return datetime.date.fromisoformat(checked_name(value)).isoformat()
    except ValueError:
        raise InputError("", "must be a date written as 2027-03-31") from None


NAME = BeforeValidator(checked_name)
DATE = BeforeValidator(_checked_date)
