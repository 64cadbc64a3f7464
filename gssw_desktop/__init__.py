"""GSSW's front ends: the window and the command line. The statistics are all in gssw_core."""

import os

# The matrices are small, so a pool of BLAS threads only adds pauses. This must precede importing numpy.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
