"""Builds the executable in dist/gssw and packs it, setting up first if need be: python3 packaging/build.py"""

import shutil
import subprocess
import sys

import environment
import system_libraries
from linux_parts import FONTS

if __name__ == "__main__":
    if sys.platform == "linux" and not shutil.which("dpkg-query"):
        sys.exit("Build on Debian or Ubuntu: the licences of the bundled libraries are taken from their packages.")
    python = environment.prepare("executable", environment.BUILD / "venv", must_be_pinned=True)
    if sys.platform == "linux":
        system_libraries.ensure(python, for_screen=True)
        system_libraries.ensure_debian({"objdump": "binutils", **dict.fromkeys(map(str, FONTS), "fonts-dejavu-core")})
    sys.exit(subprocess.call([str(python), str(environment.ROOT / "packaging" / "bundle.py")]))
