"""Builds the sections of an interim or final report on the recorded data, and on the models fitted to them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from gssw_core import AnalysisRecord, DataRecord, Scenario, Variance
from gssw_core.model import latent_icc
from gssw_desktop.report.charts import ExposureChart
from gssw_desktop.report.conduct_tables import conduct_blocks
from gssw_desktop.report.content import Block, Paragraph, Picture, Section, Table, columns_from
from gssw_desktop.wording import fit_summaries
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.effect_scale import CONDITIONAL, EffectScale
from gssw_desktop.wording.monitoring_cautions import fit_warnings
from gssw_desktop.wording.monitoring_summaries import fitted_how, provenance
from gssw_desktop.wording.monitoring_tables import period_column
from gssw_desktop.wording.vocabulary import Vocabulary

_UNKNOWN = "–"
_CORRELATIONS = {  # each with its key, and the value at which it is absent
    "Cluster\nautocorrelation": ("cac", 1),
    "Individual\nautocorrelation": ("iac", 0),
    "Decay": ("decay", 1),
}
_TERMS = {  # each with its key, and the value at which it is absent
    "Between\nclusters": ("cluster", None),
    "Cluster\nby period": ("cluster_period", 0),
    "Between\npeople": ("individual", 0),
    "Of the\neffect": ("treatment", 0),
    "Residual": ("residual", None),
}


def model_sections(scenario: Scenario, records: Sequence[AnalysisRecord], words: Vocabulary) -> list[Section]:
    """Return the section on the last analysis's fit and on the variances, or none if no data were fitted."""
    blocks: list[Block] = []
    if (data := records[-1].data) is not None and data.coefficients:
        said = f"The data of analysis {len(records)} were fitted by {fitted_how(scenario, records[-1])}."
        blocks += [Paragraph(f"{said} {fit_summaries.UNADJUSTED}"), *_last_fit(scenario, data, words)]
    if fits := list(_estimated_variances(scenario, records)):
        blocks += _variance_tables(scenario, fits)
    return [Section("The fitted model", blocks)] if blocks else []


def _last_fit(scenario: Scenario, data: DataRecord, words: Vocabulary) -> list[Block]:
    scale, blocks = EffectScale(scenario.scale), list[Block]()
    if data.conditions and data.conduct is None:  # which has them by period too
        kind = "continuous" if scenario.outcome is None else scenario.outcome.kind
        columns = fit_summaries.condition_columns(data.conditions, kind, words)
        note = "Crude figures allow for neither period nor cluster, so their contrast is not the effect."
        blocks.append(Table("The data by condition", columns, note=note))
    note = fit_summaries.coefficient_note(data.coefficients, shows_periods=bool(data.period_effects))
    note = f"{note} {CONDITIONAL if scale.is_ratio else ''}".strip()
    blocks.append(Table("Coefficients", fit_summaries.coefficient_columns(scale, data.coefficients), note=note))
    if data.period_effects:
        columns = fit_summaries.coefficient_columns(scale, data.period_effects, words.period.capitalised.one)
        note = "These are the changes over time under control. Their intervals and p-values are by normal theory."
        blocks.append(Table("Period effects", columns, note=note))
    if data.exposure_effects and scenario.exposure_window:
        chart = ExposureChart(scenario, data.exposure_effects, scenario.exposure_window, data.coefficients[0].estimate)
        columns = fit_summaries.exposure_columns(scale, data.exposure_effects)
        blocks += [
            Picture("The fitted effect against exposure, with 95% intervals.", chart),
            Table("The effect at each length of exposure", columns, note=fit_summaries.constancy(data.constancy)),
        ]
    return blocks


class _Fitted(NamedTuple):
    analysis: str
    model: str
    variance: Variance
    icc: float | None


def _estimated_variances(scenario: Scenario, records: Sequence[AnalysisRecord]) -> Iterator[_Fitted]:
    """Yield each analysis's estimates. Those of one that took the variances as known are from its guarded fit."""
    for number, record in enumerate(records, start=1):
        if (data := record.data) is not None and record.method != "planned":
            icc = _icc(data.variance, data.icc, EffectScale(scenario.scale))
            yield _Fitted(str(number), fit_summaries.MODEL_TITLES.get(data.model, data.model), data.variance, icc)
        elif data is not None and data.guarded_variance is not None:
            yield _Fitted(str(number), "The guarded fit", data.guarded_variance, data.guarded_icc)


def _variance_tables(scenario: Scenario, estimated: Sequence[_Fitted]) -> list[Table]:
    scale, planned = EffectScale(scenario.scale), scenario.model.variance
    fits = [_Fitted("Planned", _UNKNOWN, planned, planned.icc), *estimated]

    def present(terms: Mapping[str, tuple[str, int | None]]) -> dict[str, list[float | None]]:
        values = {name: [getattr(each.variance, key) for each in fits] for name, (key, _) in terms.items()}
        return {name: own for name, own in values.items() if set(own) != {terms[name][1]}}

    def table(caption: str, figures: Mapping[str, list[float | None]], digits: int, note: str) -> Table:
        cells = ([_UNKNOWN if x is None else text.brief(x, digits) for x in values] for values in figures.values())
        rows = ([*each[:2], *own] for each, own in zip(fits, zip(*cells, strict=True), strict=True))
        return Table(
            f"{caption}, as planned and as estimated", columns_from(("Analysis", "Model", *figures), rows), (0, 1), note
        )

    # A ratio's fit has no residual variance, and so no individual autocorrelation.
    kinds = {name: term for name, term in _CORRELATIONS.items() if not (scale.is_ratio and term[0] == "iac")}
    correlations = {"ICC": [each.icc for each in fits]} | present(kinds)
    variances = present(_TERMS)
    if scale.is_ratio:
        del variances["Residual"]
    if scale.scale == "odds-ratio":
        correlations["Latent\nICC"] = [latent_icc(each.variance) for each in fits]
    note = "The ICC is within a period. Between periods it is multiplied by any cluster autocorrelation and decay."
    return [
        table("Correlations", correlations, 2, note),
        table("Variances", variances, 3, fit_summaries.variance_scale(scale)),
    ]


def _icc(variance: Variance, recorded: float | None, scale: EffectScale) -> float | None:
    """A record from the first release has no ICC, but it is of a difference, whose variances give one."""
    return recorded if recorded is not None or scale.is_ratio else variance.icc


def data_section(scenario: Scenario, records: Sequence[AnalysisRecord], words: Vocabulary) -> Section:
    numbered = [(str(number), record) for number, record in enumerate(records, start=1)]
    blocks: list[Block] = []
    if any(record.data for record in records):
        when = period_column([record.period for record in records], words)
        rows = (
            [number, cell, *_counts(record.data)] for (number, record), cell in zip(numbered, when.cells, strict=True)
        )
        sizes = words.cluster.capitalised.many, words.measurement.capitalised.many, "Share of\nplanned size"
        headings = "Analysis", when.heading, *sizes, "Rows\nused", "Rows\nleft out", "Departures\nfrom rollout"
        blocks.append(Table("The data at each analysis", columns_from(headings, rows)))
    blocks += conduct_blocks(scenario, records, words)
    sources = ((n, " ".join([provenance(scenario, record, words), *fit_warnings(record)])) for n, record in numbered)
    blocks.append(Table("The source of each analysis", columns_from(("Analysis", "Source"), sources), (0, 1)))
    return Section("Data", blocks)


def _counts(data: DataRecord | None) -> list[str]:
    if data is None:
        return [_UNKNOWN] * 6
    share = _UNKNOWN if data.recruitment is None else text.formatted(data.recruitment, ".0%")
    rows = map(text.size, (data.rows_used, data.rows_left_out, data.departures))
    return [text.size(data.clusters), text.size(data.measurements), share, *rows]
