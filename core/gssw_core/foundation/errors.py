"""The one error that bad input raises."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. `field` is its dotted name in the study file, or empty."""

    def __init__(self, field: str, reason: str) -> None:
        super().__init__(field, reason)
        self.field = field
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.field}: {self.reason}" if self.field else self.reason


@contextmanager
def within(key: str) -> Iterator[None]:
    """Put `key` before the field of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}.{error.field}".rstrip("."), error.reason) from None
