"""Describes each figure of a report. A chart holds finished numbers, and is drawn later, on Qt's main thread."""

from collections.abc import Sequence
from dataclasses import dataclass

from gssw_core import (
    Analysis,
    AsAnalysed,
    Behaviour,
    Characteristics,
    Coefficient,
    Monitoring,
    Performance,
    Progress,
    Scenario,
    SensitivityCase,
    Spread,
)
from gssw_core.foundation import Floats
from gssw_desktop.wording.assumption_names import AssumptionNames
from gssw_desktop.wording.flow_text import FlowPanel
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary


@dataclass(frozen=True)
class Chart:
    scenario: Scenario


@dataclass(frozen=True)
class RolloutChart(Chart):
    shares: Floats
    names: Sequence[str]
    words: Vocabulary = USUAL_WORDS
    is_compact: bool = False


@dataclass(frozen=True)
class BoundaryChart(Chart):
    found: Characteristics
    seen: Analysis | None = None
    words: Vocabulary = USUAL_WORDS


@dataclass(frozen=True)
class CurveChart(Chart):
    found: Characteristics
    curve: Sequence[Behaviour]
    words: Vocabulary = USUAL_WORDS
    fixed: float | None = None  # the size of the best fixed-sample trial
    rates: AsAnalysed | None = None


@dataclass(frozen=True)
class SpreadChart(Chart):
    spread: Spread


@dataclass(frozen=True)
class ComparisonChart(Chart):
    curves: Sequence[tuple[str, Sequence[Behaviour]]]  # each with its design's name
    words: Vocabulary = USUAL_WORDS


@dataclass(frozen=True)
class SensitivityChart(Chart):
    names: AssumptionNames
    departures: Sequence[SensitivityCase]
    has_type_i_error: bool  # as well as the power


@dataclass(frozen=True)
class SimulationChart(Chart):
    exact: Sequence[Performance]
    simulated: Sequence[Performance]
    words: Vocabulary = USUAL_WORDS


@dataclass(frozen=True)
class PathChart(Chart):
    planned: Characteristics
    found: Monitoring


@dataclass(frozen=True)
class EstimatesChart(Chart):
    found: Monitoring


@dataclass(frozen=True)
class ExposureChart(Chart):
    effects: Sequence[Coefficient]
    window: Sequence[int]
    mean: float  # over the window


@dataclass(frozen=True)
class RecruitmentChart(Chart):
    progress: Progress
    words: Vocabulary


@dataclass(frozen=True)
class RolloutSoFarChart(Chart):
    shares: Floats
    names: Sequence[str]
    analyses: Sequence[int]
    words: Vocabulary


@dataclass(frozen=True)
class FlowChart(Chart):
    panel: FlowPanel
