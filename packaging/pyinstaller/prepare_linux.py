"""Runs before either program, to make up for what the system lacks."""

import os
import sys
from pathlib import Path


def _prepare() -> None:
    bundle = Path(sys._MEIPASS)
    # Only Qt's X11 plugin is bundled. A Wayland desktop runs it through XWayland.
    os.environ.pop("WAYLAND_DISPLAY", None)
    os.environ.pop("XDG_SESSION_TYPE", None)
    if "wayland" in os.environ.get("QT_QPA_PLATFORM", ""):
        del os.environ["QT_QPA_PLATFORM"]
    if not (Path("/etc/fonts/fonts.conf").exists() and any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]"))):
        os.environ.setdefault("FONTCONFIG_FILE", str(bundle / "fonts" / "fonts.conf"))
    if not Path("/usr/share/X11/xkb").is_dir():
        os.environ.setdefault("XKB_CONFIG_ROOT", str(bundle))  # the layout comes from the screen, so any folder serves


_prepare()
