"""Starts the window or the command, by the program's name. On Linux the two are then one file with two names."""

import gc
import sys
from pathlib import Path

gc.disable()  # imports leave next to no garbage, and looking for it takes a tenth of their time
if "desktop" in Path(sys.executable).name.lower():
    from gssw_desktop.shell.app import main
else:
    from gssw_desktop.cli.main import main
gc.freeze()
gc.enable()
sys.exit(main())
