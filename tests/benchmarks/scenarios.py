"""The trials that are timed, and the ways to measure."""

import multiprocessing
import re
import time
from pathlib import Path

from cases import LARGE, TDS1, TDS2

AT_LIMITS = TDS1.replace(clusters=1000, periods=100, analyses=list(range(5, 101, 5)), delta=0.003)
SCENARIOS = {
    "TDS1": TDS1,
    "TDS2": TDS2,
    "12 x 7, 4 analyses": TDS1.replace(clusters=12, periods=7, analyses=[2, 4, 6, 7], delta=0.12),
    "12 x 7, 4 analyses, large m": TDS1.replace(clusters=12, periods=7, analyses=[2, 3, 5, 7], delta=0.025),
    "40 x 12, 4 analyses": TDS1.replace(clusters=40, periods=12, analyses=[3, 6, 9, 12], delta=0.06),
    "200 x 24, 4 analyses": LARGE,
    "1,000 x 100, 20 analyses": AT_LIMITS,
}
_STRUCTURES = {"nested": {"cac": 0.8}, "cohort": {"cac": 0.8, "iac": 0.5}, "decay": {"decay": 0.9}}
SCENARIOS |= {
    f"{name.partition(',')[0]}, {structure}": SCENARIOS[name].replace(
        variance={"sd": TDS1.variance.sd, "icc": TDS1.variance.icc, **terms}, delta=1.5 * SCENARIOS[name].delta
    )
    for name in ("12 x 7, 4 analyses", "40 x 12, 4 analyses", "200 x 24, 4 analyses")
    for structure, terms in _STRUCTURES.items()
}


def seconds(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def in_own_process(work, *arguments):
    """What it returns, and that process's peak megabytes."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(work, arguments), pool.apply(_peak_megabytes)


def print_times(names, timed):
    """Times each case in a process of its own, against the first."""
    print(f"{'':42} seconds  x first  peak MB")
    unit = None
    for name in names:
        elapsed, peak = in_own_process(timed, name)
        unit = unit or elapsed
        print(f"{name:42} {elapsed:7.2f} {elapsed / unit:8.1f} {peak:8.0f}", flush=True)


def _peak_megabytes():
    """The kernel's own count, since getrusage can report the parent's peak."""
    status = Path("/proc/self/status")
    return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) / 1024 if status.exists() else float("nan")
