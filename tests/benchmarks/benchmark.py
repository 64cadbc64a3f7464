"""Prints time, memory and gaps: python tests/benchmarks/benchmark.py [PART ...]"""

import importlib
import os
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import gssw_desktop  # noqa: F401  (limits BLAS threads before numpy loads)

if __name__ == "__main__":
    for part in sys.argv[1:] or [
        "searches",
        "release_searches",
        "evaluation",
        "simulation",
        "plans",
        "data",
        "window",
        "release",
    ]:
        print(f"\n{part.replace('_', ' ').capitalize()}")
        importlib.import_module(f"benchmarks.{part}").report()
