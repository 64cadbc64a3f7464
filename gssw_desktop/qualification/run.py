"""Runs the checks, and notes what they ran on."""

import math
import platform
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from gssw_core import __version__
from gssw_core.foundation import library_versions
from gssw_desktop.qualification.checks import AREAS


@dataclass(frozen=True)
class Check:
    """The outcome of one comparison. If the calculation broke down there are no figures, and `name` says why."""

    area: str
    name: str
    source: str = ""
    expected: float | None = None
    obtained: float | None = None
    tolerance: float | None = None
    passed: bool = False


@dataclass(frozen=True)
class Qualification:
    version: str
    date: str
    computer: str
    platform: str
    program: str
    libraries: str
    seconds: float
    checks: tuple[Check, ...]

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if not check.passed]

    @property
    def passed(self) -> bool:
        return not self.failures

    def by_area(self) -> dict[str, list[Check]]:
        return {area: [check for check in self.checks if check.area == area] for area in AREAS}


def qualify(on_progress: Callable[[str], None] = lambda area: None) -> Qualification:
    """Run every check and return the findings.

    `on_progress` is told each check's area, and may raise to end the run.
    """
    started, checks = time.monotonic(), []
    for area in AREAS:
        on_progress(area)
        for check in _checks(area):
            checks.append(check)
            on_progress(area)
    return Qualification(
        version=__version__,
        date=f"{datetime.now().astimezone():%Y-%m-%d %H:%M %z}",
        computer=platform.node(),
        platform=_platform(),
        program=sys.executable,
        libraries=f"Python {platform.python_version()}, {library_versions()}",
        seconds=time.monotonic() - started,
        checks=tuple(checks),
    )


def _checks(area: str) -> Iterator[Check]:
    try:
        for each in AREAS[area]():
            obtained = float(each.obtained) if each.obtained is not None and math.isfinite(each.obtained) else None
            passed = obtained is not None and abs(obtained - each.expected) <= each.tolerance
            yield Check(area, each.name, each.source, each.expected, obtained, each.tolerance, passed)
    except Exception as error:  # a damaged installation must still get its report
        yield Check(area, f"The calculation stopped with {type(error).__name__}: {error}")


def _platform() -> str:
    with suppress(OSError, KeyError):
        return f"{platform.freedesktop_os_release()['PRETTY_NAME']}, {platform.platform()}"
    return f"{platform.platform()}, {platform.machine()}"
