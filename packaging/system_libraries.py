"""Finds what Qt and the build need from Linux, and installs it where it can."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

_MANAGERS = {"apt-get": ["install", "-y"], "dnf": ["install", "-y"], "pacman": ["-S", "--noconfirm"]}
# Each library's package, under each manager in the order above.
_ALWAYS = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd-glx", "libglvnd"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig", "fontconfig"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon", "libxkbcommon"),
}
_FOR_SCREEN = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb", "libx11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil", "xcb-util-renderutil"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb", "libxcb"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util", "xcb-util"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
}
_PRINT_MISSING = """
import ctypes, sys
for name in sys.argv[1:]:
    try:
        ctypes.CDLL(name)
    except OSError:
        print(name)
"""


def ensure(python: Path, *, for_screen: bool) -> None:
    """Exits with the command to run if libraries are missing and cannot be installed from here."""
    if not sys.platform.startswith("linux"):
        return
    wanted = _ALWAYS | (_FOR_SCREEN if for_screen else {})
    # The loader that matters is that of the Python which will run Qt.
    missing = subprocess.check_output([python, "-c", _PRINT_MISSING, *wanted], text=True).split()
    if missing:
        packages = {name: sorted({wanted[lib][i] for lib in missing}) for i, name in enumerate(_MANAGERS)}
        install(", ".join(missing), packages)


def ensure_debian(packages: dict[str, str]) -> None:
    """`packages` holds the Debian package of each program or file that is needed."""
    missing = [name for name in packages if not (shutil.which(name) or (name.startswith("/") and Path(name).exists()))]
    if missing:
        install(", ".join(missing), {"apt-get": sorted({packages[name] for name in missing})})


def install(what: str, packages: dict[str, list[str]]) -> None:
    """`packages` holds, for each package manager, the names that provide `what`."""
    manager = next((name for name in packages if shutil.which(name)), None)
    if manager is None:
        sys.exit(f"GSSW needs {what}. Install that with this system's package manager, then try again.")
    commands = [[manager, *_MANAGERS[manager], *packages[manager]]]
    if manager == "apt-get":
        commands.insert(0, [manager, "update"])
    is_root = sys.platform != "win32" and os.geteuid() == 0
    if is_root or shutil.which("sudo"):
        print(f"Installing {' '.join(packages[manager])}", flush=True)
        prefix = [] if is_root else ["sudo"] if sys.stdin.isatty() else ["sudo", "--non-interactive"]
        # One unreachable source fails the update, yet the install may still work.
        statuses = [subprocess.call(prefix + command) for command in commands]
        if statuses[-1] == 0:
            return
    advice = " && ".join(" ".join(["sudo", *command]) for command in commands)
    sys.exit(f"GSSW needs {what}. Run this, or ask an administrator to, then try again:\n  {advice}")
