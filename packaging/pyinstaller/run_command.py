import sys

from gssw_desktop.cli.main import main

sys.exit(main())
