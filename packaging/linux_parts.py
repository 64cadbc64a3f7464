"""What makes the Linux executable need nothing from the system but its C library."""

import filecmp
import re
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

FONTS = [Path(f"/usr/share/fonts/truetype/dejavu/DejaVuSans{style}.ttf") for style in ("", "-Bold", "Mono")]
# PyInstaller leaves these to the system, lest they clash with its graphics drivers. GSSW never loads a driver.
_GRAPHICS = ("libGL.so.1", "libGLX.so.0", "libGLdispatch.so.0", "libEGL.so.1", "libxcb.so.1")
_C_LIBRARY = re.compile(r"(ld-linux.*|lib(c|m|dl|pthread|rt|util|resolv))\.so\.\d+")
# Stripping the libraries in numpy.libs and scipy.libs can break them, and Qt is to ship unmodified.
_STRIPPED = ("libpython*", *(f"{name}/**/*.so" for name in ("python*", "pyreadstat", "numpy", "scipy")))


def graphics_libraries() -> list[str]:
    known = subprocess.check_output(["/sbin/ldconfig", "--print-cache"], text=True)
    return [re.findall(rf"\t{re.escape(name)} .* => (.*)", known)[0] for name in _GRAPHICS]


def shrink(folder: Path) -> None:
    """Drops debugging symbols, and makes identical files one: the two programs, and libraries that two wheels bring."""
    inside = folder / "_internal"
    subprocess.check_call(["strip", *(path for pattern in _STRIPPED for path in inside.glob(pattern))])
    twins = [(inside / "numpy.libs" / path.name, path) for path in (inside / "scipy.libs").iterdir()]
    for original, copy in [(folder / "gssw", folder / "gssw-desktop"), *twins]:
        if original.exists() and filecmp.cmp(original, copy, shallow=False):
            copy.unlink()
            copy.hardlink_to(original)


def least_glibc(libraries: Iterable[Path]) -> str:
    """Exits if any of the libraries needs one that is neither among them nor part of glibc."""
    paths = list(libraries)
    headers = subprocess.check_output(["objdump", "--private-headers", *paths], text=True)
    needed = set(re.findall(r"NEEDED +(\S+)", headers)) - {path.name for path in paths}
    if missing := sorted(name for name in needed if not _C_LIBRARY.fullmatch(name)):
        sys.exit(f"The executable would need these from the user's system: {', '.join(missing)}")
    return f"2.{max(map(int, re.findall(r'GLIBC_2[.]([0-9]+)', headers)))}"
