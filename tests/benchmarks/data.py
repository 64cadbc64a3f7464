"""Reading and fitting large files, each in a process of its own, against Python's csv module merely parsing them.

Times are CPU seconds.
"""

import csv
import multiprocessing
import re
import tempfile
import time
from collections import deque
from pathlib import Path

import numpy as np

from gssw_core import InputError
from gssw_core.data.limits import MAX_BYTES
from gssw_core.data.reading import read_trial_data
from gssw_core.estimation.fitting import fit
from made_up_data import COHORT, COLUMNS, HEADER

CASES = [
    (100, 10, 1000, "nested"),
    (100, 10, 1000, "cohort-nested-decay"),
    (1000, 20, 50, "cohort"),
    (1000, 100, 10, "nested"),
    (1000, 100, 10, "decay"),
    (100, 10, 5000, "nested"),
]


def write_trial(path, clusters, periods, m):
    random = np.random.default_rng(1)
    cluster, period, person = np.indices((clusters, periods, m))
    treatment = period > cluster % (periods - 1)
    shapes = {(clusters, 1, 1): 0.3, (clusters, periods, 1): 0.1, (clusters, 1, m): 0.5, cluster.shape: 1}
    outcome = 0.1 * treatment + sum(random.normal(0, sd, shape) for shape, sd in shapes.items())
    columns = [column.ravel() for column in (cluster + 1, period + 1, treatment, cluster * m + person, outcome)]
    np.savetxt(path, np.column_stack(columns), "%d,%d,%d,%d,%.12f", header=",".join(HEADER), comments="")


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def refusal(path):
    start = time.process_time()
    try:
        read_trial_data(path, COLUMNS)
    except InputError as error:
        return f"refused in {time.process_time() - start:.2f} s: {error}"
    raise AssertionError("a file past the limit was read")


def measure(path, model):
    with path.open() as file:
        parsing = seconds(lambda: deque(csv.reader(file), 0))
    times = [time.process_time()]

    def checkpoint():
        times.append(time.process_time())

    data = read_trial_data(path, COHORT if "cohort" in model else COLUMNS, checkpoint=checkpoint)
    reading = time.process_time() - times[0]
    fitting = seconds(lambda: fit(data, model, checkpoint=checkpoint))
    status = Path("/proc/self/status")
    peak = int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) / 1000 if status.exists() else float("nan")
    return (
        f"read in {reading:.1f} s ({reading / parsing:.1f} x parsing alone), fitted in {fitting:.2f} s "
        f"({fitting / parsing:.2f} x); peak {peak:.0f} MB ({1e6 * peak / path.stat().st_size:.0f} x the file); "
        f"at most {np.diff(times).max():.2f} s between checkpoints"
    )


def report():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trial.csv"
        for clusters, periods, m, model in CASES:
            write_trial(path, clusters, periods, m)
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                found = pool.apply(measure, (path, model))
            print(f"{clusters * periods * m:,} rows, {clusters} x {periods}, {model}: {found}", flush=True)
        with path.open("a") as file:  # the last case is at the limit
            file.write("1,1,0,1,0\n")
        print(f"One row more: {refusal(path)}")
        with path.open("ab") as file:
            file.truncate(MAX_BYTES + 1)
        print(f"One byte too many: {refusal(path)}")
