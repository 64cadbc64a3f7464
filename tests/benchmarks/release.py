"""Times work besides searching, here and at the first release, in the same run. It needs the git history.

Times are CPU seconds in a process of their own, and the least of a few repeats.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from pathlib import Path

from benchmarks.data import write_trial

RELEASE = "62d2947"
ROOT = Path(__file__).parents[2]
_CHILD = """
import sys, time, timeit
import gssw_desktop
from gssw_core import *
from cases import *
FILE, ROLES = sys.argv[1], dict(cluster="cluster", period="period", treatment="treatment", outcome="y")
CURVE = SimulationPlan(effects=[(step - 6) / 20 for step in range(17)])
REML = SimulationPlan(effects=[0], variance="estimated")
varied = lambda **terms: TDS2.replace(variance=dict(sd=TDS2.variance.sd, icc=0.1, **terms))
exec(sys.argv[2])
print(min(timeit.repeat(sys.argv[3], timer=time.process_time, repeat=3, number=1, globals=globals())))
"""
_PEOPLE = "data = read_trial_data(FILE, Columns(**ROLES, individual='person'))"
_RECORDS = "records = [AnalysisRecord(period=t, estimate=0.12, standard_error=e) for t, e in ((4, 0.11), (7, 0.09))]"
# What to prepare, and what to time.
CASES = {
    "Evaluating TDS2, 2,000 times": ("", "for _ in range(2000): evaluate(TDS2, TDS2_DESIGN)"),
    "Error spending for TDS2, 10 times": ("", "for _ in range(10): error_spending(TDS2, TDS2_DESIGN.switch_times)"),
    "A final analysis, 100 times": ("", "for _ in range(100): analyse(TDS2, TDS2_DESIGN, stage=3, z=2)"),
    "Monitoring, 30 times": (_RECORDS, "for _ in range(30): monitor(TDS2, TDS2_DESIGN, records)"),
    "TDS1, 17 effects x 100,000": ("", "simulate(TDS1, TDS1_DESIGN, CURVE)"),
    "Its exact curves, 5 times": ("", "for _ in range(5): exact_performance(TDS1, TDS1_DESIGN, CURVE.effects)"),
    "TDS1 with REML, 100,000": ("", "simulate(TDS1, TDS1_DESIGN, REML)"),
    "TDS2 with decay and REML, 4,000": ("", "simulate(varied(decay=0.8), TDS2_DESIGN, REML.replace(replicates=4000))"),
    "Calibrating TDS1": ("", "calibrate(TDS1, TDS1_DESIGN, seed=1, replicates=50_000)"),
    "Reading 200,000 rows": ("", "read_trial_data(FILE, Columns(**ROLES))"),
    "Fitting them, nested, 10 times": (
        "data = read_trial_data(FILE, Columns(**ROLES))",
        "for _ in range(10): fit(data, 'nested')",
    ),
    "Fitting them, cohort-nested-decay": (_PEOPLE, "fit(data, 'cohort-nested-decay')"),
}


@contextmanager
def released_tree():
    """A folder that holds the first release's source."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        for member in files:
            if member.isfile():
                (path := Path(folder, member.name)).parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(files.extractfile(member).read())
        yield Path(folder)


def output_in(tree, script, *arguments):
    """What a script prints when it imports the product, and the tests' cases, from that tree."""
    paths = os.pathsep.join(str(tree / part) for part in ("core", "", "resources", "tests"))
    command, environment = [sys.executable, "-c", script, *arguments], os.environ | {"PYTHONPATH": paths}
    return subprocess.run(command, cwd=tree, env=environment, stdout=subprocess.PIPE, check=True, text=True).stdout


def report():
    print(f"{'':40} release      now    ratio")
    with released_tree() as release:
        write_trial(path := release / "trial.csv", 100, 10, 200)
        for name, case in CASES.items():
            before, now = (float(output_in(tree, _CHILD, path, *case)) for tree in (release, ROOT))
            print(f"{name:40} {before:7.2f} {now:8.2f} {now / before:8.2f}", flush=True)
