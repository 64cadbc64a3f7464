"""Reads mutations of our own data files, and reports any that crashes, hangs or fills the memory.

    python tests/fuzzing.py [--cases N] [--first SEED] [--only NAME]

Each case follows from its seed alone. The reading is done in a child process, which needs Linux or macOS.
"""

import argparse
import io
import multiprocessing
import random
import re
import signal
import sys
import tempfile
import time
import traceback
import zipfile
from collections import Counter
from datetime import date
from functools import cache
from pathlib import Path

from file_writers import WRITERS, zipped
from gssw_core import Columns, InputError, read_trial_data
from gssw_core.data.formats.archives import Unpacker
from gssw_core.foundation.cancelling import carry_on
from made_up_data import COHORT, FILES

MOST_SECONDS, MOST_BYTES = 10, 2_000_000_000
_WORDS = [
    *[
        "NA",
        "Nan",
        ".",
        "-1",
        "0",
        "1e999",
        "1e-320",
        "999999999",
        "99999999999999999999",
        "nan",
        "inf",
        "never",
        "yes",
        "transition",
        "50%",
        "1,5",
        "²",
        "٣",
        '"',
        "<",
        ">",
    ],
    *[
        "0001-01-01",
        "1900-01-01",
        "2999-12-31",
        "31/12/9999",
        "2027-02-30",
        "01/02/03",
        "2027Q5",
        "2027w53",
        "2027.1",
        "Dec",
        "25:61",
    ],
    *("", " ", "\n", "\0", ",", ";", "&#x110000;", "9" * 5000, "<td colspan=99999 rowspan=99999>", "<table>"),
]
_NUMBERS = [0, 1, 2, 127, 128, 255, 256, 65_535, 2**20, 2**24, 2**31 - 1, 2**31, 2**32 - 2, 2**32 - 1]
_TABLE = [
    ["site", "t", "seen", "arm", "start", "score", "status", "age", "n"],
    *(
        [f"S{c}", t, date(2027, t, 9 * c), int(t > c), date(2027, c + 1, 1), c * t % 3, "AB"[t % 2], 40.5 + t, 9]
        for c in (1, 2, 3)
        for t in (1, 2, 3, 4)
    ),
]
_PLAIN = Columns(cluster="site", period="t", treatment="arm", outcome="score")
_READINGS = [
    _PLAIN.replace(covariates=["age", "status"], person_time="n"),
    _PLAIN.replace(outcome=None, events="score", size="n", period="seen", period_length=28, period_start="2027-01-01"),
    _PLAIN.replace(period="seen", period_length="month", treatment=None, switch="start", outcome="status", event="A"),
    _PLAIN.replace(period="seen", treatment=None, switch="start", transition_periods=1),
    _PLAIN.replace(treatment=None, switch="n"),
]
_SAVED_BY_R = Columns(cluster="shared", period="months", treatment="forward", outcome="y_values")


@cache
def originals():
    """Return, by name, each file's content and some ways to read it."""
    files = {f"written.{kind}": (write(_TABLE), _READINGS) for kind, write in WRITERS.items()}
    files["written.zip"] = zipped({"a.csv": files["written.csv"][0], "b.txt": "Read me"}), _READINGS
    files |= {path.name: (path.read_bytes(), [COHORT]) for path in sorted(FILES.iterdir()) if path.suffix != ".json"}
    for name in ("forms.rds", "foreign.rds"):
        periods = ("months", "quarters", "days", "times", "fields")
        files[name] = (
            (FILES.parent / "saved_by_r" / name).read_bytes(),
            [_SAVED_BY_R.replace(period=x) for x in periods],
        )
    files |= {
        name: ((FILES.parent / "saved_by_r" / name).read_bytes(), [_SAVED_BY_R]) for name in ("forms.sav", "forms.dta")
    }
    return files


def mutated(content, chance):
    """Return the content with a few changes. Most are made inside any packing, whose checksum would stop them."""
    if (unpacked := Unpacker(carry_on).decompressed(content)) != content and chance.random() < 0.95:
        return mutated(unpacked, chance)
    if content.startswith(b"PK") and chance.random() < 0.9:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        (name,) = chance.choices(list(parts), [min(len(part), 5000) + 1 for part in parts.values()])
        return zipped(parts | {name: mutated(parts[name], chance)})
    for _ in range(chance.choice([1, 1, 2, 3, 8])):
        content = _changed_once(content, chance)
    return content


def _changed_once(content, chance):
    start = chance.randrange(len(content) + 1)
    end = start + chance.choice([1, 4, 20, 200])
    kind = chance.choice(["byte", "number", "number", "word", "word", "word", "drop", "repeat", "cut"])
    if kind == "word" and (word := re.compile(rb"[-\w.]+").search(content, start)):
        return content[: word.start()] + chance.choice(_WORDS).encode() + content[word.end() :]
    if kind == "number":
        number = chance.choice(_NUMBERS).to_bytes(4, chance.choice(["big", "little"]))
        return content[:start] + number + content[start + 4 :]
    if kind == "drop":
        return content[:start] + content[end:]
    if kind == "repeat":
        return content[:start] + content[start:end] * chance.choice([2, 3, 1000]) + content[end:]
    return content[:start] if kind == "cut" else content[:start] + chance.randbytes(1) + content[start + 1 :]


def outcome_of(name, seed, folder):
    """Return "read" or "refused" for one mutation of a file. Any other outcome is raised."""
    content, readings = originals()[name]
    chance = random.Random(f"{name} {seed}")
    (path := Path(folder, "mutated")).write_bytes(mutated(content, chance))
    try:
        read_trial_data(path, chance.choice(readings))
    except InputError as refusal:
        if "memory" in refusal.reason:
            raise MemoryError from None
        return "refused"
    return "read"


def _work(name, seeds, folder, reports):
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
    for seed in seeds:
        signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)  # ends the process, even inside native code
        start = time.process_time()
        try:
            outcome = outcome_of(name, seed, folder)
        except BaseException:
            outcome = traceback.format_exc(-2)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        reports.send((outcome, time.process_time() - start, peak))


def outcomes(name, seeds, folder):
    """Yield each seed's outcome, its CPU seconds and the peak megabytes so far. A child that dies is replaced."""
    while seeds:
        reports, sender = multiprocessing.Pipe(duplex=False)
        child = multiprocessing.get_context("fork").Process(target=_work, args=(name, seeds, folder, sender))
        child.start()
        sender.close()
        try:
            while seeds:
                seed, seeds = seeds[0], seeds[1:]
                yield seed, *reports.recv()
            child.join()
        except EOFError:
            child.join()
            yield seed, f"the process ended: {signal.strsignal(-child.exitcode)}", 0, 0


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", type=int, default=1000, help="for each file")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--only", nargs="+", choices=originals(), default=originals(), metavar="NAME")
    arguments, faults = parser.parse_args(), 0
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.only:
            found = list(outcomes(name, range(arguments.first, arguments.first + arguments.cases), folder))
            for seed, outcome, *_ in found:
                if outcome not in ("read", "refused"):
                    faults += 1
                    print(f"{name}, seed {seed}: {outcome}")
            _, kinds, seconds, peaks = zip(*found, strict=True)
            counts = Counter(kinds)
            print(
                f"{name}: {counts['read']} read, {counts['refused']} refused; "
                f"at most {max(seconds):.1f} s and {max(peaks):.0f} MB",
                flush=True,
            )
    print(f"{faults} faults")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
