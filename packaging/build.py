"""Builds the executable in dist/gssw and packs it, setting up first if need be: python3 packaging/build.py"""

import shutil
import subprocess
import sys
import sysconfig

import environment
import system_libraries
from linux_parts import FONTS

if __name__ == "__main__":
    if sys.platform == "linux" and not shutil.which("dpkg-query"):
        sys.exit("Build on Debian or Ubuntu: the licences of the bundled libraries are taken from their packages.")
    python = environment.prepare("executable", environment.BUILD / "venv", must_be_pinned=True)
    if sys.platform == "linux":
        system_libraries.ensure(python, for_screen=True)
        needed = {"objdump": "binutils", **dict.fromkeys(map(str, FONTS), "fonts-dejavu-core")}
        if sys.base_prefix == "/usr":  # Debian's own Python leaves out the library that PyInstaller bundles
            library = "{LIBDIR}/{INSTSONAME}".format_map(sysconfig.get_config_vars())
            needed[library] = f"libpython{sysconfig.get_python_version()}"
        system_libraries.ensure_debian(needed)
    sys.exit(subprocess.call([str(python), str(environment.ROOT / "packaging" / "bundle.py")]))
