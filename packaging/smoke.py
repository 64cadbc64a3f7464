"""Tests the archive that build.py made, as a user would meet it: python3 packaging/smoke.py"""

import hashlib
import json
import os
import re
import shutil
import sys
import tempfile
import time
import traceback
import zipfile
from pathlib import Path
from typing import Any

import archive
import smoke_window
import system_libraries
from environment import BUILD, DIST, ROOT
from sandbox import Sandbox, expect

_DEBIAN_TOOLS = {
    **dict.fromkeys(("unshare", "setpriv"), "util-linux"),
    "Xvfb": "xvfb",
    "xdotool": "xdotool",
    "pdftotext": "poppler-utils",
    "makensis": "nsis",
    "desktop-file-validate": "desktop-file-utils",
    "update-mime-database": "shared-mime-info",
}
_DATA_FILES = ROOT / "tests" / "core" / "data" / "files"
_COLUMNS = ("--cluster", "cluster", "--period", "period", "--treatment", "treatment", "--outcome", "y")
_STUDY = "étude α.gssw"
_MOST_MEGABYTES = 250


class Release:
    """The archive, unpacked into a read-only folder."""

    def __init__(self, scratch: Path) -> None:
        packed = next(DIST.glob("*.zip" if sys.platform == "win32" else "*.tar.gz"), None)
        if packed is None:
            sys.exit("There is no archive in dist. Run packaging/build.py first.")
        place = scratch / "Unité d’essais (lecture seule)"
        shutil.unpack_archive(packed, place)
        (self.folder,) = place.iterdir()
        for path in (*self.folder.rglob("*"), self.folder):
            if not path.is_symlink():
                path.chmod(path.stat().st_mode & 0o555)
        programs = self.folder / "GSSW.app/Contents/MacOS" if sys.platform == "darwin" else self.folder
        suffix = ".exe" if sys.platform == "win32" else ""
        self.command, self.window = programs / f"gssw{suffix}", programs / f"gssw-desktop{suffix}"
        self.user = Sandbox(scratch / "Études de Zoë")

    def gssw(self, *arguments: object) -> Any:
        return json.loads(self.user.run(self.command, *arguments, "--json"))


def the_user_is_locked_down(release: Release) -> None:
    user = release.user
    expect(user.run("/usr/bin/id", "-u").strip() != "0", "the user is root")
    expect(user.run("/usr/bin/env") == "", "the environment is not empty")
    user.run("/usr/bin/test", "-w", release.folder, status=1)
    network = user.run("/usr/bin/readlink", "/proc/self/ns/net").strip()
    expect(user.is_offline == (network != str(Path("/proc/self/ns/net").readlink())), "the network is still there")


def the_checksums_hold_and_the_licences_are_there(release: Release) -> None:
    listed = set()
    for folder in (DIST, release.folder):
        for line in (folder / "SHA256SUMS").read_text(encoding="utf-8").splitlines():
            digest, name = line.split("  ", 1)
            expect(hashlib.sha256((folder / name).read_bytes()).hexdigest() == digest, f"{name} has changed")
            listed.add(folder / name)
    files = archive.files_in(release.folder)
    expect(set(files) - listed == {release.folder / "SHA256SUMS"}, "a file has no checksum")
    notices = (release.folder / "THIRD-PARTY-LICENCES.txt").read_text(encoding="utf-8")
    expect(all(text in notices for text in ("GNU LESSER GENERAL PUBLIC", "NumPy Developers")), "a licence is missing")
    expect(not any(re.search("Qt6?Network|readline", path.name) for path in files), "an unwanted library is bundled")
    megabytes = archive.megabytes(release.folder)
    print(f"  {megabytes:.0f} MB unpacked", *(["(over the aim)"] if megabytes > _MOST_MEGABYTES else []))


def it_optimises_tds1(release: Release) -> None:
    release.gssw("example", "TDS1", "--output", "tds1.gssw")
    found = release.gssw("optimise", "tds1.gssw", "--output", _STUDY)
    expect(found["proven_optimal"] and abs(found["characteristics"]["objective"] - 1153.073) < 0.001, str(found))
    expect("α" in release.user.run(release.command, "evaluate", _STUDY), "Greek letters are garbled")
    expect("è.gssw" in release.user.run(release.command, "evaluate", "è.gssw", status=2), "a path is garbled")


def it_passes_its_self_check(release: Release) -> None:
    found = release.gssw("self-check", "--output", "check.html")
    expect(found["passed"] and (release.user.folder / "check.html").exists(), "no report of a pass")
    print(f"  {len(found['checks'])} checks in {found['seconds']:.1f} s")


def it_simulates_and_monitors(release: Release) -> None:
    found = release.gssw("simulate", _STUDY, "--tau", 0, "--replicates", 20_000, "--seed", 1, "--plot", "plot.svg")
    expect(abs(found["results"][0]["rejection_rate"] - 0.05) < 0.007, str(found))
    expect(b"<path" in (release.user.folder / "plot.svg").read_bytes(), "the plot is empty")
    release.gssw("monitor", _STUDY, "--estimate", 0.3, "--standard-error", 0.085, "--output", "stopped.gssw")
    (record,) = json.loads((release.user.folder / "stopped.gssw").read_bytes())["records"]
    expect(2 < record["boundaries"]["efficacy"] < 2.3, str(record))


def it_reads_each_data_format(release: Release) -> None:
    """Each of the tests' files holds the same made-up trial."""
    estimates = {}
    for path in sorted(_DATA_FILES.iterdir()):
        if path.suffix != ".json":
            shutil.copyfile(path, release.user.folder / f"é {path.name}")
            estimates[path.name] = release.gssw("fit", f"é {path.name}", *_COLUMNS)["estimate"]
    expect(len(estimates) >= 10 and max(estimates.values()) - min(estimates.values()) < 1e-6, str(estimates))
    text = (ROOT / "resources/gssw_resources/reference/cohort.csv").read_text(encoding="utf-8")
    for encoding in ("utf-16", "cp1252"):
        (release.user.folder / "text.csv").write_text(re.sub(r"\n(?=\d)", "\nÉvry ", text), encoding=encoding)
        estimates[encoding] = release.gssw("fit", "text.csv", *_COLUMNS)["estimate"]
    expect(estimates["utf-16"] == estimates["cp1252"], str(estimates))


def it_writes_each_report_format(release: Release) -> None:
    folder = release.user.folder
    for kind in ("html", "docx", "pdf"):
        release.gssw("report", _STUDY, "--output", f"rapport é.{kind}")
    page = (folder / "rapport é.html").read_text(encoding="utf-8")
    expect("1,400" in page and re.search("<img|<svg", page), "the web page lacks its figures")
    with zipfile.ZipFile(folder / "rapport é.docx") as word:
        has_pictures = any(name.startswith("word/media/") for name in word.namelist())
        expect(has_pictures and b"1,400" in word.read("word/document.xml"), "the Word file lacks its figures")
    expect(b"/FontFile" in (folder / "rapport é.pdf").read_bytes(), "the PDF has no font")
    if sys.platform == "linux":
        expect(
            "1,400" in release.user.run(shutil.which("pdftotext"), "rapport é.pdf", "-"), "the PDF lacks its figures"
        )


def the_window_works(release: Release) -> None:
    smoke_window.work_the_window(release.user, release.window, release.user.folder / "tds1.gssw")


def the_window_opens(release: Release) -> None:
    """Where there is no tool to press its keys. It gets the caller's environment, which names the screen."""
    home = release.user.folder / "home"
    with release.user.start(release.window, _STUDY, **os.environ | {"GSSW_HOME": str(home)}) as window:
        try:
            # It notes the study among the recent ones once it is on show.
            smoke_window.wait_for((home / "settings.ini").exists, "the study to open", window)
            time.sleep(2)
            expect(window.poll() is None and not (home / "errors.log").exists(), "the window met an error")
        finally:
            window.kill()


def it_installs_for_one_user_and_leaves(release: Release) -> None:
    user, home = release.user, release.user.folder / "zoë & co"
    for _ in ("installing", "upgrading"):
        user.run(release.folder / "install.sh", HOME=str(home), PATH=os.defpath)
    expect(user.run(home / ".local/bin/gssw", "--version").startswith("gssw "), "the command does not run")
    data = home / ".local/share"
    user.run(shutil.which("desktop-file-validate"), data / "applications/gssw.desktop")
    expect(b"application/x-gssw-study:*.gssw" in (data / "mime/globs").read_bytes(), "no file type")
    expect(b"x-gssw-study=gssw.desktop" in (data / "applications/mimeinfo.cache").read_bytes(), "no association")
    user.run(home / ".local/opt/gssw/install.sh", "--remove", HOME=str(home), PATH=os.defpath)
    expect(not list(home.rglob("*gssw*")), "removal left files behind")


def the_windows_installer_compiles(release: Release) -> None:
    """Round a stand-in, since Windows programs cannot be built here."""
    stand_in, installer = release.user.folder / "stand-in", release.user.folder / "gssw-setup.exe"
    stand_in.mkdir()
    (stand_in / "gssw-desktop.exe").touch()
    archive.compile_installer(stand_in, BUILD / "gssw.ico", "1.2.3", installer)
    expect(b'level="asInvoker"' in installer.read_bytes(), "the installer asks for an administrator")


def main() -> int:
    checks = [
        the_checksums_hold_and_the_licences_are_there,
        it_optimises_tds1,
        it_passes_its_self_check,
        it_simulates_and_monitors,
        it_reads_each_data_format,
        it_writes_each_report_format,
    ]
    if sys.platform == "linux":
        system_libraries.ensure_debian(_DEBIAN_TOOLS)
        checks = [the_user_is_locked_down, *checks, the_window_works]
        checks += [it_installs_for_one_user_and_leaves, the_windows_installer_compiles]
    else:
        checks.append(the_window_opens)
    failed = 0
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        Path(scratch).chmod(0o755)
        release = Release(Path(scratch))
        if not release.user.is_offline:
            print("NOT TESTED: running with no network. This machine allows no network namespace.")
        for check in checks:
            print(check.__name__.replace("_", " ").capitalize(), flush=True)
            try:
                check(release)
            except Exception:
                failed += 1
                print("FAILED", traceback.format_exc(), flush=True)
    print(f"executable: {len(checks) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
