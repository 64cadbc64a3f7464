"""Words what both front ends say about a data file and its fit."""

from gssw_core import Fit, TrialData
from gssw_core.data import AFTER_THE_CUT, EMPTY, LeftOut, RolloutCheck
from gssw_core.foundation import counted, listed
from gssw_core.model import MODELS, TERM_NAMES
from gssw_desktop.wording import number_text as text

MODEL_TITLES = {
    "exchangeable": "Exchangeable",
    "nested": "Nested exchangeable",
    "decay": "Exponential decay",
    "nested-decay": "Nested, with decay",
    "cohort": "Cohort, nested",
    "cohort-exchangeable": "Cohort, exchangeable",
    "cohort-decay": "Cohort, decay",
    "cohort-nested-decay": "Cohort, nested with decay",
}
FIGURE_NAMES = {term: name.capitalize() for term, name in TERM_NAMES.items()} | {
    "icc": "Intracluster correlation (ICC)",
    "degrees_of_freedom": "Satterthwaite degrees of freedom",
}
UNADJUSTED = "These figures make no allowance for interim analyses."


def answer(found: Fit) -> str:
    estimate, error = (text.effect(value, found.standard_error) for value in (found.estimate, found.standard_error))
    return f"The estimated effect is {estimate}, with a standard error of {error} (Z = {found.z:z.3f})."


def method(found: Fit) -> str:
    how = "REML" if found.method == "reml" else "generalised least squares with the planned variances"
    return f"Intervention minus control, by {how}. Model: {MODEL_TITLES[found.model].lower()}. {UNADJUSTED}"


def figures(found: Fit) -> dict[str, str]:
    """Return the model's variances and the degrees of freedom that they leave, by the keys of FIGURE_NAMES."""
    terms = [term for term in TERM_NAMES if term == "residual" or term in MODELS[found.model]]
    shown = {term: _figure(getattr(found.variance, term)) for term in (*terms, "icc")}
    if found.degrees_of_freedom is not None:
        shown["degrees_of_freedom"] = f"{found.degrees_of_freedom:,.1f}"
    return shown


def _figure(value: float) -> str:
    return text.significant(value, 4) if value else "0"


def extent(data: TrialData) -> str:
    clusters, periods = (int(data.sizes.any(axis=axis).sum()) for axis in (1, 0))
    in_scope = data.rows_read - data.rows_after_cut
    rows = counted(in_scope, "row") + (" up to the cut" if data.rows_after_cut else "")
    used = f"all {rows}" if data.rows_used == in_scope else f"{data.rows_used:,} of {rows}"
    return (
        f"Used {used}: {counted(data.measurements, 'measurement')} from {counted(clusters, 'cluster')} "
        f"in {counted(periods, 'period')}."
    )


def unusable(data: TrialData) -> list[LeftOut]:
    return [group for group in data.left_out if group.reason != AFTER_THE_CUT]


def row_counts(data: TrialData) -> list[str]:
    """Return sentences that account for every row of the file."""
    last = f"period {data.periods[-1]}" if data.periods[-1].isdigit() else data.periods[-1]
    cut = f"The data are cut after {last}, which sets aside {counted(data.rows_after_cut, 'later row')}."
    return [*([cut] if data.rows_after_cut else []), extent(data), *map(_left_out, unusable(data))]


def _left_out(group: LeftOut) -> str:
    more = [f"{group.count - len(group.first_rows):,} more"] if group.count > len(group.first_rows) else []
    rows = listed([*map(str, group.first_rows), *more])
    where = f" (row{'s' if group.count > 1 else ''} {rows})" if group.first_rows else ""
    return f"Left out {counted(group.count, 'row')}: {group.reason}{where}."


def lost_rows(data: TrialData) -> int:
    """Return how many rows were left out that may have held a measurement of the periods analysed."""
    return sum(group.count for group in unusable(data) if group.reason != EMPTY)


def fit_warnings(found: Fit) -> list[str]:
    ends = [
        f"the {TERM_NAMES[term]} is estimated as {1 if term == 'decay' and found.variance.decay else 0}"
        for term in found.on_boundary
    ]
    return [*([f"The fit is on the boundary: {listed(ends)}."] if ends else []), *found.warnings]


def departures(check: RolloutCheck) -> str:
    count = len(check.departures)
    found = counted(count, "departure") if count else "no departure"
    return f"{check.basis} Found {found} from {'the planned' if check.has_plan else 'a stepped-wedge'} rollout."
