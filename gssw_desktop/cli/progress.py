"""Shows progress on standard error, and handles Ctrl+C."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_INTERVAL = 1.0


def progress_reporter(describe: Callable[..., str]) -> Callable[..., None]:
    """Return a function that prints the state that it is given, at most once a second."""
    started = reported = time.monotonic()

    def report(*state: object) -> None:
        nonlocal reported
        if time.monotonic() >= reported + _INTERVAL:
            reported = time.monotonic()
            print(f"{reported - started:4.0f} s  {describe(*state)}", file=sys.stderr)

    return report


@contextmanager
def progress_and_cancelling(describe: Callable[..., str], **others: Any) -> Iterator[dict[str, Any]]:
    """Yield the progress and cancellation arguments for long work. Ctrl+C ends it with what it has so far."""
    interrupted = threading.Event()
    previous = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        yield {"on_progress": progress_reporter(describe), "should_cancel": interrupted.is_set, **others}
    finally:
        signal.signal(signal.SIGINT, previous)
