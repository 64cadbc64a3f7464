import sys

from gssw_desktop.shell.app import main

sys.exit(main())
