import sys

from gssw_desktop.app import main

sys.exit(main())
