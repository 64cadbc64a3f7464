"""What can be tested without building. packaging/smoke.py tests the executable itself."""

import importlib
import os
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtGui import QImageReader

from gssw_core import __version__

ROOT = Path(__file__).parents[2]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="concerns the Linux build")


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "packaging")
    return importlib.import_module


def test_the_citation_file_has_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


def test_qt_reads_the_icons(script, qapp, tmp_path):
    icons = script("icons")
    for name, content, largest in (("a.ico", icons.windows_icon(), 256), ("a.icns", icons.macos_icon(), 1024)):
        (tmp_path / name).write_bytes(content)
        reader = QImageReader(str(tmp_path / name))
        assert reader.jumpToImage(reader.imageCount() - 1)
        assert reader.read().pixelColor(largest * 3 // 4, largest // 4).name() == "#0072b2"


@pytest.mark.parametrize(
    ("source", "complaint"),
    [("/lib/libreadline.so.8", "under the GPL"), (pytest.__file__, "pytest is in the executable")],
)
def test_the_build_refuses_what_may_not_ship(script, source, complaint):
    with pytest.raises(SystemExit, match=complaint):
        script("licences").notices([Path(source)])


@linux_only
def test_a_damaged_copy_is_not_installed(script, tmp_path):
    (tmp_path / "install.sh").write_bytes((ROOT / "packaging/linux/install.sh").read_bytes())
    (tmp_path / "gssw").write_bytes(b"whole")
    script("archive").write_checksums(tmp_path / "SHA256SUMS", [tmp_path / "gssw"])
    (tmp_path / "gssw").write_bytes(b"who")
    environment = {"HOME": str(tmp_path / "home"), "PATH": os.defpath}
    done = subprocess.run(["sh", tmp_path / "install.sh"], env=environment, capture_output=True, text=True)
    assert (done.returncode, "damaged" in done.stderr, (tmp_path / "home").exists()) == (1, True, False)


FROM_FINDER = """
import sys
from PySide6.QtCore import QTimer
from PySide6.QtGui import QFileOpenEvent
from gssw_desktop.shell import app

class Window(app.MainWindow):
    def begin(self, path):
        self.document.replaced.connect(lambda: (print(self.isVisible(), self.files.name), app.QApplication.exit()))
        app.QApplication.sendEvent(app.QApplication.instance(), QFileOpenEvent(sys.argv[1]))
        super().begin(path)

app.MainWindow = Window
app.main([])
"""


@pytest.mark.slow
def test_a_study_that_finder_sends_before_the_window_shows_is_opened():
    study = ROOT / "resources/gssw_resources/examples/tds2.gssw"
    assert subprocess.check_output([sys.executable, "-c", FROM_FINDER, study], timeout=120).startswith(b"True tds2")
