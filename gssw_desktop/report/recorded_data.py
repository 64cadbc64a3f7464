"""Builds the sections of an interim or final report on the recorded data, and on the models fitted to them."""

from collections.abc import Sequence

from gssw_core import AnalysisRecord, DataRecord, Scenario, Variance
from gssw_core.model import latent_icc
from gssw_desktop.report.charts import ExposureChart
from gssw_desktop.report.content import Block, Paragraph, Picture, Section, Table, columns_from
from gssw_desktop.report.sentence_parts import amount
from gssw_desktop.wording import fit_summaries
from gssw_desktop.wording.effect_scale import CONDITIONAL, EffectScale
from gssw_desktop.wording.monitoring_summaries import fitted_how, provenance

_UNKNOWN = "–"
_COUNTS = {
    "Clusters": "clusters",
    "Periods": "periods",
    "Measurements": "measurements",
    "Rows\nused": "rows_used",
    "Rows\nleft out": "rows_left_out",
    "Departures\nfrom plan": "departures",
}
_TERMS = {  # each with its key, and the value at which it is absent
    "Between\nclusters": ("cluster", None),
    "Cluster\nby period": ("cluster_period", 0),
    "Between\npeople": ("individual", 0),
    "Of the\neffect": ("treatment", 0),
    "Residual": ("residual", None),
    "Decay": ("decay", 1),
}


def model_sections(scenario: Scenario, records: Sequence[AnalysisRecord]) -> list[Section]:
    """Return the section on the last analysis's fit and on the variances, or none if no data were fitted."""
    blocks: list[Block] = []
    if (data := records[-1].data) is not None and data.coefficients:
        said = f"The data of analysis {len(records)} were fitted by {fitted_how(scenario, records[-1])}."
        blocks += [Paragraph(f"{said} {fit_summaries.UNADJUSTED}"), *_last_fit(scenario, data)]
    if fits := {n: each.data for n, each in enumerate(records, start=1) if each.data and each.method != "planned"}:
        blocks.append(_variances(scenario, fits))
    return [Section("The fitted model", blocks)] if blocks else []


def _last_fit(scenario: Scenario, data: DataRecord) -> list[Block]:
    scale, blocks = EffectScale(scenario.scale), list[Block]()
    if data.conditions:
        kind = "continuous" if scenario.outcome is None else scenario.outcome.kind
        columns = fit_summaries.condition_columns(data.conditions, kind)
        note = "Crude figures allow for neither period nor cluster, so their contrast is not the effect."
        blocks.append(Table("The data by condition", columns, note=note))
    note = f"{fit_summaries.coefficient_note(data.coefficients)} {CONDITIONAL if scale.is_ratio else ''}".strip()
    blocks.append(Table("Coefficients", fit_summaries.coefficient_columns(scale, data.coefficients), note=note))
    if data.exposure_effects and scenario.exposure_window:
        chart = ExposureChart(scenario, data.exposure_effects, scenario.exposure_window, data.coefficients[0].estimate)
        columns = fit_summaries.exposure_columns(scale, data.exposure_effects)
        blocks += [
            Picture("The fitted effect against exposure, with 95% intervals.", chart),
            Table("The effect at each length of exposure", columns, note=fit_summaries.constancy(data.constancy)),
        ]
    return blocks


def _variances(scenario: Scenario, fits: dict[int, DataRecord]) -> Table:
    scale, planned = EffectScale(scenario.scale), scenario.model.variance
    variances = [planned, *(data.variance for data in fits.values())]
    labels = [("Planned", _UNKNOWN)]
    labels += [(str(n), fit_summaries.MODEL_TITLES.get(data.model, data.model)) for n, data in fits.items()]
    figures: dict[str, list[float | None]] = {
        name: [getattr(variance, key) for variance in variances]
        for name, (key, absent) in _TERMS.items()
        if any(getattr(variance, key) != absent for variance in variances)
        and not (key == "residual" and scale.is_ratio)
    }
    figures["ICC"] = [planned.icc, *(_icc(data.variance, data.icc, scale) for data in fits.values())]
    if scale.scale == "odds-ratio":
        figures["Latent\nICC"] = [latent_icc(variance) for variance in variances]
    cells = ([_UNKNOWN if value is None else amount(value, 4) for value in values] for values in figures.values())
    rows = ([*label, *own] for label, own in zip(labels, zip(*cells, strict=True), strict=True))
    columns = columns_from(("Analysis", "Model", *figures), rows)
    return Table("Variances, as planned and as estimated", columns, (0, 1), fit_summaries.variance_scale(scale))


def _icc(variance: Variance, recorded: float | None, scale: EffectScale) -> float | None:
    """A record from the first release has no ICC, but it is of a difference, whose variances give one."""
    return recorded if recorded is not None or scale.is_ratio else variance.icc


def data_section(scenario: Scenario, records: Sequence[AnalysisRecord]) -> Section:
    numbered = [(str(number), record) for number, record in enumerate(records, start=1)]
    blocks: list[Block] = []
    if any(record.data for record in records):
        rows = ([number, str(record.period), *_counts(record.data)] for number, record in numbered)
        note = (
            "A row is left out if it lacks a value, such as a covariate, or lies in a transition period. "
            "Departures are differences between the data and the planned rollout."
        )
        headings = "Analysis", "After\nperiod", *_COUNTS, "Share of\nplanned size"
        blocks.append(Table("The data at each analysis", columns_from(headings, rows), note=note))
    sources = (
        (number, " ".join([provenance(scenario, record), *(record.data.warnings if record.data else ())]))
        for number, record in numbered
    )
    blocks.append(Table("The source of each analysis", columns_from(("Analysis", "Source"), sources), (0, 1)))
    return Section("Data", blocks)


def _counts(data: DataRecord | None) -> list[str]:
    if data is None:
        return [_UNKNOWN] * (len(_COUNTS) + 1)
    share = _UNKNOWN if data.recruitment is None else f"{data.recruitment:.0%}"
    return [*(f"{getattr(data, key):,}" for key in _COUNTS.values()), share]
