"""Opens GSSW, setting it up first if need be: python3 packaging/launch.py [STUDY]"""

import subprocess
import sys

import environment
import system_libraries

if __name__ == "__main__":
    python = environment.prepare()
    system_libraries.ensure(python, for_screen=True)
    sys.exit(subprocess.call([str(python), "-m", "gssw_desktop", *sys.argv[1:]]))
