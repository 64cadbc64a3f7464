"""The build itself. build.py runs this in the build's own environment."""

import json
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

import archive
import icons
import licences
import linux_parts
from environment import BUILD, DIST, ROOT
from gssw_core import __version__
from gssw_resources import application_icon

_PACKAGING = ROOT / "packaging"
_SYSTEM = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
_RELEASE = f"gssw-{__version__}-{_SYSTEM}-{platform.machine().lower()}"


def main() -> None:
    if DIST.exists():
        shutil.rmtree(DIST)
    (BUILD / "gssw.ico").write_bytes(icons.windows_icon())
    (BUILD / "gssw.icns").write_bytes(icons.macos_icon())
    folder, contents = DIST / "gssw", _freeze()
    notices = licences.notices(Path(source) for _, source, kind in contents if kind != "SYMLINK" and source != "-")
    needs = _finish_for_linux(folder, contents) if sys.platform == "linux" else ""
    shipped = folder
    if sys.platform == "darwin":
        # The notices go beside the application, since adding files to it would break its signature.
        shipped = DIST / _RELEASE
        shipped.mkdir()
        (DIST / "GSSW.app").rename(shipped / "GSSW.app")
    shutil.copyfile(ROOT / "LICENSE", shipped / "LICENSE.txt")
    (shipped / "THIRD-PARTY-LICENCES.txt").write_text(notices + "\n", encoding="utf-8")
    archive.write_checksums(shipped / "SHA256SUMS", archive.files_in(shipped))
    products = [archive.pack(shipped, _RELEASE), *(_windows_installer(folder) if sys.platform == "win32" else ())]
    archive.write_checksums(DIST / "SHA256SUMS", products)
    print(f"Built {shipped}: {archive.megabytes(shipped):.0f} MB{needs}")
    for path in products:
        print(f"Packed {path}: {path.stat().st_size / 1e6:.0f} MB")


def _freeze() -> list[list[str]]:
    """Returns the name, source and kind of all that went in."""
    print("Running PyInstaller, which takes a minute or two.", flush=True)
    places = ["--distpath", str(DIST), "--workpath", str(BUILD / "pyinstaller")]
    recipe = str(_PACKAGING / "pyinstaller" / "gssw.spec")
    if subprocess.call(
        [sys.executable, "-m", "PyInstaller", "--clean", "--log-level=ERROR", *places, recipe], cwd=BUILD
    ):
        sys.exit("PyInstaller failed; its message is above.")
    # An import inside a function would otherwise fail only when a user reached it.
    warnings = (BUILD / "pyinstaller" / "gssw" / "warn-gssw.txt").read_text(encoding="utf-8")
    if needed := re.findall(r"(?m)^excluded module named (\S+) - imported by .*\bgssw_", warnings):
        sys.exit(f"GSSW imports {', '.join(needed)}, which gssw.spec leaves out.")
    return list(json.loads((BUILD / "contents.json").read_bytes()))


def _finish_for_linux(folder: Path, contents: list[list[str]]) -> str:
    linux_parts.shrink(folder)
    (folder / "gssw.svg").write_bytes(application_icon())
    shutil.copyfile(_PACKAGING / "linux" / "install.sh", folder / "install.sh")
    (folder / "install.sh").chmod(0o755)
    libraries = (folder / "_internal" / name for name, _, kind in contents if kind in ("BINARY", "EXTENSION"))
    return f", for glibc {linux_parts.least_glibc(libraries)} or later"


def _windows_installer(folder: Path) -> list[Path]:
    if archive.find_nsis() is None:
        print("NSIS is not installed, so there is a zip file but no installer.")
        return []
    installer = DIST / f"{_RELEASE}-setup.exe"
    archive.compile_installer(folder, BUILD / "gssw.ico", __version__, installer)
    return [installer]


if __name__ == "__main__":
    main()
