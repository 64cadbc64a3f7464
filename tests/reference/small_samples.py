"""Makes small-samples.json with R: python tests/reference/small_samples.py"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from made_up_data import ADJUSTED_HEADER, made_up, with_covariates, write

HERE = Path(__file__).parent
RANDOM = {
    "exchangeable": "(1 | cluster)",
    "nested": "(1 | cluster) + (1 | cluster:period)",
    "cohort": "(1 | cluster) + (1 | cluster:period) + (1 | person)",
}
UNEVEN, COHORT = {"clusters": 10, "gaps": 0.15}, {"sds": [0.5, 0.3, 0.8, 1], "drop_out": 0.15}
CASES = [
    {"made_up": {"seed": 1}, "model": "exchangeable"},
    {"made_up": {"seed": 2, "build_up": 2} | UNEVEN, "model": "nested"},
    {"made_up": {"seed": 3, "clusters": 4, "sds": [0.5, 0, 0, 1]}, "model": "nested"},
    {"made_up": {"seed": 4} | COHORT, "model": "cohort"},
    {"made_up": {"seed": 5} | UNEVEN, "model": "nested", "covariates": ["age", "ward", "region"]},
    {"made_up": {"seed": 6} | COHORT, "model": "cohort", "covariates": ["age"]},
    {"made_up": {"seed": 7, "clusters": 12}, "model": "nested", "exposure_window": [2, 3]},
    {"made_up": {"seed": 9, "clusters": 12}, "model": "nested", "random_treatment": True},
]


def from_r(case, folder):
    path = write(Path(folder) / "rows.csv", with_covariates(made_up(**case["made_up"])), ADJUSTED_HEADER)
    window = case.get("exposure_window")
    terms = [
        "factor(period)",
        *case.get("covariates", []),
        "factor(length)" if window else "treatment",
        RANDOM[case["model"]],
    ]
    terms += ["(0 + treatment | cluster)"] if case.get("random_treatment") else []
    tested = [f"factor(length){length}" for length in range(window[0], window[1] + 1)] if window else ["treatment"]
    command = ["Rscript", HERE / "small_samples.R", path, f"y ~ {' + '.join(terms)}", *tested]
    return json.loads(subprocess.run(command, capture_output=True, check=True, text=True).stdout)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        found = [case | from_r(case, folder) for case in CASES]
    (versions,) = {case.pop("versions") for case in found}
    source = json.dumps(f"R {versions}, on the rows that made_up gives.")
    lines = ",\n".join(f"  {json.dumps(case)}" for case in found)
    (HERE / "small-samples.json").write_text(f'{{\n "source": {source},\n "cases": [\n{lines}\n ]\n}}\n')
