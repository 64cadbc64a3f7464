"""Runs before either program, to make up for what the system lacks."""

import atexit
import os
import sys
import tempfile
from contextlib import suppress
from pathlib import Path


def _prepare() -> None:
    bundle = Path(sys._MEIPASS)
    # Only Qt's X11 plugin is bundled. A Wayland desktop runs it through XWayland.
    os.environ.pop("WAYLAND_DISPLAY", None)
    os.environ.pop("XDG_SESSION_TYPE", None)
    if "wayland" in os.environ.get("QT_QPA_PLATFORM", ""):
        del os.environ["QT_QPA_PLATFORM"]
    # With an empty environment, Qt and fontconfig would work, but complain.
    if not any(map(os.getenv, ("LC_ALL", "LC_CTYPE", "LANG"))):
        os.environ["LC_CTYPE"] = "C.UTF-8"
    if not any(map(os.getenv, ("HOME", "XDG_CACHE_HOME"))):
        with suppress(OSError):
            cache = tempfile.TemporaryDirectory(prefix="gssw-", ignore_cleanup_errors=True)
            atexit.register(cache.cleanup)
            os.environ["XDG_CACHE_HOME"] = cache.name
    if not (Path("/etc/fonts/fonts.conf").exists() and any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]"))):
        os.environ.setdefault("FONTCONFIG_FILE", str(bundle / "fonts" / "fonts.conf"))
    if not Path("/usr/share/X11/xkb").is_dir():
        os.environ.setdefault("XKB_CONFIG_ROOT", str(bundle))  # the layout comes from the screen, so any folder serves


_prepare()
