"""Made-up trials, row by row, and a mixed model fitted to such rows with no shortcuts."""

import csv
import warnings
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from gssw_core.data.columns import Columns
from gssw_core.data.reading import read_trial_data

FILES = Path(__file__).parent / "core" / "data" / "files"
HEADER = ("cluster", "period", "treatment", "person", "y")
ADJUSTED_HEADER = (*HEADER, "age", "ward", "region")
COLUMNS = Columns(cluster="cluster", period="period", treatment="treatment", outcome="y")
COHORT = COLUMNS.replace(individual="person")


def made_up(seed, clusters=8, periods=5, m=6, *, sds=(0.5, 0.3, 0, 1), decay=1, gaps=0, drop_out=0, build_up=1):
    """Rows in the order of HEADER. `sds` are of the cluster, cluster-by-period, person and residual terms."""
    random = np.random.RandomState(seed)  # this generator's stream is frozen, so R's figures stay valid
    rows = []
    for cluster in range(1, clusters + 1):
        switch, level = 2 + cluster % (periods - 1), random.normal()
        people = dict(enumerate(random.normal(size=random.randint(max(m // 2, 1), m + 1)), start=1000 * cluster))
        for period in range(1, periods + 1):
            level = decay * level + np.sqrt(1 - decay**2) * random.normal()
            exposure = float(np.clip((period - switch + 1) / build_up, 0, 1))
            mean = 0.1 * period + 0.4 * exposure + sds[0] * level + sds[1] * random.normal()
            if random.rand() >= gaps:
                for person, own in people.items():
                    outcome = round(mean + sds[2] * own + sds[3] * random.normal(), 4)
                    rows.append((cluster, period, exposure, person, outcome))
            people = {person: own for person, own in people.items() if random.rand() >= drop_out}
    return rows


def with_covariates(rows):
    """Rows in the order of ADJUSTED_HEADER. Age and ward vary within cells, and region is the cluster's."""
    random, adjusted = np.random.RandomState(0), []
    for *design, y in rows:
        age, ward, region = random.randint(20, 90), "ABC"[random.randint(3)], "NS"[design[0] % 3 == 0]
        adjusted.append((*design, round(y + 0.01 * age + 0.3 * (ward == "B"), 4), age, ward, region))
    return adjusted


def write(path, rows, header=HEADER, **style):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, **style).writerows([header, *rows])
    return path


def data_of(folder, rows, columns=COLUMNS):
    return read_trial_data(write(folder / "trial.csv", rows), columns)


class RowByRow:
    """The textbook formulae, on a covariance matrix with a row for every measurement."""

    def __init__(self, rows):
        cluster, period, exposure, person, self.y = np.array(rows, dtype=float).T
        self.design = np.column_stack([exposure, period[:, None] == np.unique(period)])
        self.together, self.lags = cluster[:, None] == cluster, np.abs(period[:, None] - period)
        self.same_person = self.together & (person[:, None] == person)

    def solve(self, residual, cluster=0, cluster_period=0, individual=0, decay=1, treatment=0, retention=1):
        """The estimate, its standard error and -2 times the restricted log likelihood. The rows show who stayed."""
        covariance = self.together * (cluster * decay**self.lags + cluster_period * (self.lags == 0))
        covariance = covariance + individual * self.same_person + residual * np.eye(len(self.y))
        covariance = covariance + treatment * self.together * np.outer(self.design[:, 0], self.design[:, 0])
        precision = np.linalg.inv(covariance)
        information = self.design.T @ precision @ self.design
        effects = np.linalg.solve(information, self.design.T @ precision @ self.y)
        errors = self.y - self.design @ effects
        deviance = np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(information)[1] + errors @ precision @ errors
        return effects[0], np.sqrt(np.linalg.inv(information)[0, 0]), deviance

    def reml(self, terms, starts=1):
        """The variances, from the best of some random starts."""
        terms, random = ("residual", *terms), np.random.RandomState(0)
        bounds = [(1e-4 * (term == "residual"), 1 if term == "decay" else 100) for term in terms]

        def deviance(values):
            return self.solve(**dict(zip(terms, values, strict=True)))[2]

        found = (
            minimize(deviance, random.uniform(0.05, 1, len(terms)), method="SLSQP", bounds=bounds, tol=1e-12)
            for _ in range(starts)
        )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")  # SciPy 1.15 clips them, and says so
            return dict(zip(terms, min(found, key=lambda result: result.fun).x, strict=True))
