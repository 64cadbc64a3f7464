import importlib.util
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def system_libraries(monkeypatch):
    """The module, on a pretend Debian machine that lacks one library."""
    spec = importlib.util.spec_from_file_location("system_libraries", ROOT / "packaging" / "system_libraries.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    monkeypatch.setattr(module, "_ALWAYS", {"libabsent.so.9": ("libabsent9", "absent", "absent")})
    monkeypatch.setattr(module.shutil, "which", lambda name: name if name == "apt-get" else None)
    return module


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux needs system libraries")
class TestAMissingLibrary:
    def test_is_installed_by_root(self, system_libraries, monkeypatch):
        commands = []
        monkeypatch.setattr(system_libraries.os, "geteuid", lambda: 0)
        monkeypatch.setattr(system_libraries.subprocess, "call", lambda command: commands.append(command) or 0)
        system_libraries.ensure(Path(sys.executable), for_screen=False)
        assert commands[-1] == ["apt-get", "install", "-y", "libabsent9"]

    def test_is_named_with_its_command_to_anyone_else(self, system_libraries, monkeypatch):
        monkeypatch.setattr(system_libraries.os, "geteuid", lambda: 1000)
        with pytest.raises(SystemExit, match=r"(?s)libabsent\.so\.9.*sudo apt-get install -y libabsent9"):
            system_libraries.ensure(Path(sys.executable), for_screen=False)


@pytest.mark.slow
def test_the_wheel_runs_outside_the_checkout_with_its_examples(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    names = {path.name for path in (tmp_path / "site").iterdir() if path.suffix != ".dist-info"}
    assert names == {"gssw_core", "gssw_desktop", "gssw_resources"}
    script = (
        "import gssw_resources as r; from gssw_desktop.cli.main import main; r.application_icon(); print(r.__file__);"
        "main('example TDS1 --output a.gssw'.split()); main('optimise a.gssw'.split())"
    )
    output = subprocess.check_output(
        [sys.executable, "-X", "utf8", "-c", script], cwd=tmp_path / "site", encoding="utf-8"
    )
    assert output.startswith(str(tmp_path / "site"))
    assert "1,153" in output
