import os

from hypothesis import settings

import gssw_desktop  # noqa: F401  (limits BLAS threads, as the product does)

# Set QT_QPA_PLATFORM=xcb to run the window's tests on a screen.
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
