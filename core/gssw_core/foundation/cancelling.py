"""How long work is stopped."""

from collections.abc import Callable

Checkpoint = Callable[[], None]  # called often during long work, which it may end by raising


class Cancelled(Exception):
    """Ends work that was asked to stop and has no partial result to give."""


def carry_on() -> None:
    """Do nothing. This is the checkpoint of work that is never cancelled."""
