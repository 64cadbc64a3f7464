"""The versions of the numerical libraries, for the record of a self-check."""

import numpy as np
import scipy


def library_versions() -> str:
    """Return the name and version of each library that the calculations use."""
    return f"NumPy {np.__version__}, SciPy {scipy.__version__}"
