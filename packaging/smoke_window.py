"""Works the packaged window by its keys, on a virtual X screen."""

import json
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from sandbox import Sandbox, expect

_Found = TypeVar("_Found")
_PATIENCE_SECONDS = 90
_TIMED_STARTS = 3
_TABS = 8


def wait_for(find: Callable[[], _Found], what: str, program: subprocess.Popen[str]) -> _Found:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not (found := find()):
        if program.poll() is not None:
            raise AssertionError(
                f"it exited {program.returncode} while waiting for {what}:\n{program.communicate()[1]}"
            )
        expect(time.monotonic() < deadline, f"gave up waiting for {what}")
        time.sleep(0.05)
    return found


class _Window:
    def __init__(self, program: subprocess.Popen[str], display: str) -> None:
        self.program, self._display = program, display

    def _xdotool(self, *words: str) -> str:
        command = ["env", f"DISPLAY={self._display}", "xdotool", *words]
        return subprocess.run(command, capture_output=True, text=True, timeout=_PATIENCE_SECONDS).stdout

    def focus(self, title: str) -> None:
        shown = wait_for(lambda: self._xdotool("search", "--onlyvisible", "--name", title), title, self.program)
        self._xdotool("windowfocus", "--sync", shown.split()[0])

    def press(self, *keys: str) -> None:
        self._xdotool("key", "--delay", "200" if keys[1:] else "0", *keys)

    def quit(self) -> None:
        """Ask until it ends, since a key is lost if it arrives while a dialog is opening or closing."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while self.program.poll() is None:
            expect(time.monotonic() < deadline, "it did not quit")
            self.press("Escape")
            for shown in self._xdotool("search", "--onlyvisible", "--name", " GSSW$").split()[:1]:
                self._xdotool("windowfocus", shown)
            self.press("ctrl+q")
            with suppress(subprocess.TimeoutExpired):
                self.program.wait(3)


@contextmanager
def _screen() -> Iterator[str]:
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            number = server.stdout.readline().strip() if server.stdout else ""
            expect(number, "Xvfb did not start")
            yield f":{number}"
        finally:
            server.terminate()


@contextmanager
def _opened(user: Sandbox, display: str, *command: Path) -> Iterator[_Window]:
    with user.start(*command, DISPLAY=display, HOME=str(user.folder)) as program:
        try:
            window = _Window(program, display)
            window.focus(" GSSW$")
            yield window
            window.quit()
            errors = program.communicate(timeout=_PATIENCE_SECONDS)[1]
            expect(program.returncode == 0, f"it exited {program.returncode}:\n{errors}")
        finally:
            program.kill()
            log = user.folder / ".local/share/GSSW/errors.log"
            expect(not log.exists(), log.read_text(encoding="utf-8") if log.exists() else "")


def work_the_window(user: Sandbox, program: Path, study: Path) -> None:
    """`study` is TDS1, with no design yet."""

    def has_saved_the_optimum() -> bool:
        window.press("ctrl+s")
        return bool((json.loads(study.read_bytes()).get("design") or {}).get("m") == 70)

    with _screen() as display:
        with _opened(user, display, program, study) as window:
            window.focus(f"^{study.stem}.* GSSW$")
            window.press("F5")
            wait_for(has_saved_the_optimum, "the optimal design", window.program)
            window.press(*(f"ctrl+{number + 1}" for number in range(_TABS)), "ctrl+s", "F1")
            window.focus("^GSSW manual$")
            window.press("Escape")
        shown, answered = [], []
        for _ in range(_TIMED_STARTS):
            started = time.monotonic()
            with _opened(user, display, program) as window:
                shown.append(time.monotonic() - started)
                window.focus("^Start.* GSSW$")
                window.press("ctrl+o")
                window.focus("^Open a study")
                answered.append(time.monotonic() - started)
                window.press("Escape")
    print(
        f"  on show in {statistics.median(shown):.2f} s, and has answered Ctrl+O by {statistics.median(answered):.2f} s"
    )
