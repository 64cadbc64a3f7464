# PyInstaller's recipe for one folder with both programs. packaging/bundle.py runs it.
import json
import sys
from fnmatch import fnmatch
from pathlib import Path

HERE = Path(SPECPATH)
sys.path.insert(0, str(HERE.parent))

import linux_parts
from environment import BUILD, ROOT

from gssw_core import __version__

IS_LINUX = sys.platform == "linux"
ICON = {"win32": str(BUILD / "gssw.ico"), "darwin": str(BUILD / "gssw.icns")}.get(sys.platform)
UNUSED_MODULES = [
    *("readline", "curses", "_curses", "dbm", "sqlite3", "ssl", "_ssl", "tkinter", "_uuid", "nis"),
    *("setuptools", "pkg_resources", "distutils", "_distutils_hack", "packaging", "pip", "lib2to3", "pydoc_data"),
    *("PySide6.QtNetwork", "PySide6.QtTest", "PySide6.QtDBus", "PySide6.QtUiTools"),
    *("PySide6.QtOpenGL", "PySide6.QtOpenGLWidgets"),
    *("pyqtgraph.examples", "pyqtgraph.opengl", "pyqtgraph.jupyter"),
    *("scipy.stats", "scipy.integrate", "scipy.io", "scipy.signal"),
    *("lxml.html", "lxml.isoschematron", "lxml.objectify", "pydantic.v1", "pydantic.mypy"),
]
UNUSED_FILES = [
    *("PySide6/*translations/*", "PySide6/opengl32sw.dll", "pyqtgraph/icons/peegee/*", "pyqtgraph/colors/maps/*"),
    *("lxml/isoschematron/*", "docx/templates/default-docx-template/*", "*.dist-info/*", "*.pyi"),
]
WITHOUT_DOCSTRINGS = 2  # they are a fifth of each program, and scipy spends time on its own at every start

resources = ROOT / "resources"
datas = [
    (path, path.parent.relative_to(resources))
    for path in (resources / "gssw_resources").glob("*/*")
    if path.parent.name != "__pycache__"
]
datas.append((ROOT / "docs", "gssw_resources/manual"))
if IS_LINUX:
    datas += [(path, "fonts") for path in (*linux_parts.FONTS, HERE.parent / "linux" / "fonts.conf")]

found = Analysis(
    [str(HERE / "start.py")],
    pathex=[str(ROOT), str(ROOT / "core"), str(resources)],
    binaries=[(path, ".") for path in linux_parts.graphics_libraries()] if IS_LINUX else [],
    datas=[(str(source), str(folder)) for source, folder in datas],
    hookspath=[str(HERE)],
    runtime_hooks=[str(HERE / name) for name in ["without_opengl.py", *["prepare_linux.py"] * IS_LINUX]],
    optimize=WITHOUT_DOCSTRINGS,
    excludes=UNUSED_MODULES,
    # Qt for Python stays in plain files so that it can be replaced. python-docx finds templates through its folders.
    module_collection_mode={"PySide6": "py", "shiboken6": "py", "docx.parts": "pyz+py"},
)
files = [
    entry
    for entry in found.binaries + found.datas
    if not any(fnmatch(Path(entry[0]).as_posix(), pattern) for pattern in UNUSED_FILES)
]
(BUILD / "contents.json").write_text(json.dumps([*found.pure, *files]), encoding="utf-8")
modules = PYZ(found.pure)


def program(name, *, console):
    # UTF-8 mode, or an empty environment or a Windows pipe would garble Greek letters and accented paths.
    options = [(option, None, "OPTION") for option in ("X utf8", *["O"] * WITHOUT_DOCSTRINGS)]
    return EXE(modules, found.scripts, options, name=name, console=console, icon=ICON, exclude_binaries=True, upx=False)


folder = COLLECT(
    program("gssw", console=True),
    program("gssw-desktop", console=False),
    files,
    name="gssw",
    upx=False,
)

if sys.platform == "darwin":
    STUDY = "org.gssw.study"
    BUNDLE(
        folder,
        name="GSSW.app",
        icon=ICON,
        version=__version__,
        bundle_identifier="org.gssw.desktop",
        info_plist={
            "CFBundleExecutable": "gssw-desktop",
            "LSBackgroundOnly": False,
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                {"CFBundleTypeName": "GSSW study", "CFBundleTypeRole": "Editor", "LSItemContentTypes": [STUDY]}
            ],
            "UTExportedTypeDeclarations": [
                {
                    "UTTypeIdentifier": STUDY,
                    "UTTypeDescription": "GSSW study",
                    "UTTypeConformsTo": ["public.json"],
                    "UTTypeTagSpecification": {"public.filename-extension": ["gssw"]},
                }
            ],
        },
    )
