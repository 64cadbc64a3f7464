"""Each search runs as the `gssw optimise` command in a process of its own, so its memory is its own."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.scenarios import SCENARIOS
from gssw_core import Study, save_study

_TIME_LIMIT = 19  # so that the whole command ends within 20 s
_CHILD = """
import json, sys
import gssw_desktop
from gssw_desktop.cli import designing, main

reports, optimise = [], designing.optimise

def watched(*arguments, **options):
    reports.append(optimise(*arguments, **options | {"on_progress": reports.append}))
    return reports[-1]

designing.optimise = watched
main.main(sys.argv[1:])
# The kernel's own count, since getrusage can report the parent's peak.
status = open("/proc/self/status").read() if sys.platform == "linux" else "VmHWM: nan"
peak = float(status.split("VmHWM:")[1].split()[0]) / 1024
print(json.dumps([peak, [[r.elapsed, r.characteristics.objective, r.gap] for r in reports]]))
"""


def run(scenario, *flags):
    """The whole command's seconds, its peak megabytes, and the seconds, objective and gap of each report."""
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder) / "study.gssw"
        save_study(Study(scenario=scenario), study)
        started = time.perf_counter()
        command = [sys.executable, "-c", _CHILD, "optimise", study, "--json", *flags]
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        return time.perf_counter() - started, *json.loads(output.splitlines()[-1])


def report():
    print(f"{'':30} command  search   first  within 1%  x TDS1   peak MB   gap")
    exact = {}
    for name, scenario in SCENARIOS.items():
        whole, peak, reports = run(scenario, "--time-limit", str(_TIME_LIMIT))
        elapsed, _, gap = exact[name] = reports[-1]
        close = next((f"{at:.2f}" for at, _, gap in reports if gap <= 0.01), "never")
        shown = "proven" if gap <= 1e-6 else f"{gap:.3%}"
        ratio = elapsed / exact["TDS1"][0]
        print(
            f"{name:30} {whole:7.2f} {elapsed:7.2f} {reports[0][0]:7.2f} {close:>10} {ratio:7.0f} {peak:9.0f}   {shown}"
        )
    for name in ("TDS1", "TDS2"):
        _, peak, reports = run(SCENARIOS[name], "--method", "cross-entropy")
        (elapsed, objective, _), (unit, optimum, _) = reports[-1], exact[name]
        close = next((f"{at:.1f} s" for at, value, _ in reports if abs(value / optimum - 1) <= 0.01), "no time")
        print(
            f"Cross-entropy on {name}: {elapsed:.1f} s, {elapsed / unit:.0f} x the exact search; {peak:.0f} MB; "
            f"{objective / optimum - 1:+.3%} from the optimum, and first within 1% at {close}"
        )
