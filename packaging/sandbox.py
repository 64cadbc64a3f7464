"""Runs programs as on a locked-down desktop: an ordinary user, an empty environment and no network."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

_NOBODY = 65534
_SECONDS = 180


class Sandbox:
    """`folder` is where the programs run, and all that they may write to."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._prefix: list[str] = []
        # No program starts on Windows without this variable.
        self._environment = {"SYSTEMROOT": os.environ["SYSTEMROOT"]} if sys.platform == "win32" else {}
        folder.mkdir()
        self.is_offline = False
        if sys.platform == "linux":
            is_root = os.geteuid() == 0
            unshare = [shutil.which("unshare") or "unshare", "--net", *([] if is_root else ["--map-current-user"])]
            self.is_offline = subprocess.run([*unshare, "true"], capture_output=True).returncode == 0
            self._prefix = unshare if self.is_offline else []
            if is_root:
                os.chown(folder, _NOBODY, _NOBODY)
                setpriv = shutil.which("setpriv") or "setpriv"
                self._prefix += [setpriv, f"--reuid={_NOBODY}", f"--regid={_NOBODY}", "--clear-groups"]

    def start(self, *command: object, **environment: str) -> subprocess.Popen[str]:
        return subprocess.Popen(
            [*self._prefix, *map(str, command)],
            cwd=self.folder,
            env=self._environment | environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )

    def run(self, *command: object, status: int = 0, **environment: str) -> str:
        """Returns standard output, or standard error if a failure was expected."""
        with self.start(*command, **environment) as process:
            try:
                output, errors = process.communicate(timeout=_SECONDS)
            finally:
                process.kill()
        shown = " ".join(map(str, command))
        expect(process.returncode == status, f"{shown} exited {process.returncode}:\n{output[-2000:]}\n{errors}")
        return errors if status else output


def expect(is_so: object, complaint: str) -> None:
    if not is_so:
        raise AssertionError(complaint)
