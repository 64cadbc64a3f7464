"""Keeps only the Qt plugins that GSSW uses. The others would bring in GTK, QML and Qt's network library."""

from pathlib import Path

from PyInstaller.utils.hooks.qt import add_qt6_dependencies

_PLUGINS = {
    *("qxcb", "qwindows", "qcocoa", "qoffscreen"),  # screens
    *("qsvg", "qsvgicon", "qjpeg"),  # pictures; PDF files hold them as JPEG
    *("composeplatforminputcontextplugin", "ibusplatforminputcontextplugin"),  # accents and input methods
    "qxdgdesktopportal",  # a Linux desktop's theme and file dialogs
}

hiddenimports, binaries, datas = add_qt6_dependencies(__file__)
binaries = [(source, folder) for source, folder in binaries if Path(source).stem.removeprefix("lib") in _PLUGINS]
