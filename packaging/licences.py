"""Gathers the licences of all that the executable holds, and refuses anything whose licence has not been read."""

import json
import re
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from environment import ROOT
from gssw_desktop.help.about import LICENCES, QT_NOTICE

_TEXTS = Path(__file__).with_name("licence-texts")
# Debian source packages whose libraries or fonts are permissive, LGPL, or under GCC's runtime exception. Where one
# offers the GPL as a choice (D-Bus, FreeType, libcap, zstd), the other choice is taken.
_DEBIAN_SOURCES = re.compile(
    r"brotli|bzip2|dbus|expat|fontconfig|fonts-dejavu|freetype|gcc-\d+|glib2\.0|libbsd|libcap2|libffi|libgcrypt20|"
    r"libglvnd|libgpg-error|libmd|libpng1\.6|libx11|libxau|libxcb|libxdmcp|libxext|libxkbcommon|libzstd|lz4|"
    r"mpdecimal|openssl|pcre[23]|python3\.\d+|systemd|util-linux|xcb-util(-\w+)?|xz-utils|zlib"
)
_GPL_LIBRARIES = re.compile(r"(lib)?(readline|history|gdbm|db-?\d|Qt6?(VirtualKeyboard|Charts|Graphs|Lottie))")
_QT_PARTS = (
    "To replace them, put builds of the same version in the folders PySide6 and shiboken6, which are in _internal "
    "(on macOS, in Contents/Frameworks).\n\nQt holds code by others under permissive licences, among them ICU, "
    "HarfBuzz, FreeType, PCRE2, libpng, libjpeg-turbo, zlib, md4c, double-conversion and TinyCBOR. Their notices are "
    "in Qt's source, and at doc.qt.io/qt-6/licenses-used-in-qt.html. This software is based in part on the work of "
    "the Independent JPEG Group and of the FreeType Project."
)


def notices(sources: Iterable[Path]) -> str:
    """`sources` are the files that went into the executable."""
    paths = {path.resolve() for path in sources}
    if forbidden := sorted(path.name for path in paths if _GPL_LIBRARIES.match(path.name) and path.suffix != ".py"):
        sys.exit(f"These are under the GPL, and must stay out of the executable: {', '.join(forbidden)}")
    python = Path(sys.base_prefix).resolve()
    sections = {
        "Qt and Qt for Python": f"{QT_NOTICE} {_QT_PARTS}",
        f"Python {sys.version.split()[0]}": _python_licence(),
        **dict(_python_packages(paths)),
    }
    if sys.platform == "linux":
        is_own = (ROOT, *([] if python == Path("/usr") else [python]))
        sections |= _debian_packages(path for path in paths if not any(map(path.is_relative_to, is_own)))
    texts = {path.stem: path for path in sorted(_TEXTS.iterdir())}
    for name in sorted(set(re.findall(r"/usr/share/common-licenses/([\w.-]*\w)", "".join(sections.values())))):
        path = Path("/usr/share/common-licenses", name).resolve()
        if path.is_file() and f"{path.name}.0" not in texts:
            texts.setdefault(path.name, path)
    sections |= {f"The text of {name}": _read(path) for name, path in texts.items()}
    index = "GSSW's executable holds the following software by others.\n\n" + "\n".join(sections)
    return index + "".join(f"\n\n\n{'=' * 80}\n{name}\n{'=' * 80}\n\n{text.strip()}" for name, text in sections.items())


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def _python_licence() -> str:
    places = Path(sysconfig.get_path("stdlib"), "LICENSE.txt"), Path(sys.base_prefix, "LICENSE.txt")
    return _read(next(path for path in places if path.exists()))


def _python_packages(paths: set[Path]) -> Iterator[tuple[str, str]]:
    def plain(name: str) -> str:
        return name.lower().replace("_", "-")

    # PyInstaller's licence has an exception for the launcher that it puts in each program.
    known = {plain(name): licence for licence, names in LICENCES.items() for name in names} | {"pyinstaller": ""}
    for package in sorted(metadata.distributions(), key=lambda package: plain(package.name)):
        name, files = plain(package.name), [Path(str(file.locate())) for file in package.files or ()]
        if name == "gssw" or (name != "pyinstaller" and paths.isdisjoint(map(Path.resolve, files))):
            continue
        if name not in known:
            sys.exit(f"{name} is in the executable. Exclude it in gssw.spec, or list its licence in help/about.py.")
        about = [file for file in files if any(part.endswith(".dist-info") for part in file.parts)]
        texts = [_read(file) for file in about if re.search(r"(?i)\.dist-info.*(licen[cs]e|copying)", str(file))]
        if not texts and not (_TEXTS / f"{known[name].replace(' ', '-')}.txt").exists():
            sys.exit(f"{name} comes with no text of its licence. Add that to {_TEXTS}.")
        crates = [line for file in about if file.name.endswith(".cyclonedx.json") for line in _crates(file)]
        texts = texts or [f"Under the {known[name]}, whose text is below."]
        yield f"{package.name} {package.version}", "\n\n".join([*texts, "\n".join(crates)])


def _crates(bill_of_materials: Path) -> Iterator[str]:
    """The Rust libraries that are compiled into a package."""
    for part in json.loads(bill_of_materials.read_bytes()).get("components", ()):
        licence = ", ".join(each.get("expression", "") for each in part.get("licenses", ()))
        authors = re.sub(r" ?<.*?>", "", part.get("author", "its authors"))
        yield f"It holds {part['name']} {part.get('version', '')}, by {authors}, under {licence}."


def _debian_packages(paths: Iterable[Path]) -> dict[str, str]:
    sections = {}
    for package in sorted({_owner(path) for path in paths}):
        fields = ["dpkg-query", "--show", "--showformat=${Package} ${source:Package} ${source:Version}", package]
        name, source, version = subprocess.check_output(fields, text=True).split()
        if not _DEBIAN_SOURCES.fullmatch(source):
            sys.exit(f"{name} (from {source}) is in the executable. Exclude it, or read its licence and list it here.")
        sections[f"{source} {version}"] = (
            "Bundled unmodified, as files that can be replaced. Its source is the Debian or Ubuntu source package of "
            "this name and version. The notice covers that whole package, and not only the library or font bundled."
            f"\n\n{_read(Path('/usr/share/doc', name, 'copyright'))}"
        )
    return sections


def _owner(path: Path) -> str:
    for known_as in (str(path), str(path).removeprefix("/usr")):  # /lib is a link to /usr/lib
        found = subprocess.run(["dpkg-query", "--search", known_as], capture_output=True, text=True)
        if found.returncode == 0:
            return found.stdout.splitlines()[-1].partition(": ")[0]
    sys.exit(f"{path} is in the executable, but belongs to no package, so its licence is unknown.")
