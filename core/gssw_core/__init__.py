"""Design and analysis of group sequential stepped-wedge cluster randomised trials.

The names in `__all__` are the public API. The submodules are internal and may change.
"""

from gssw_core.analysis.doubts import Doubt
from gssw_core.analysis.final import Analysis, Observation, analyse
from gssw_core.analysis.monitoring import monitor
from gssw_core.analysis.records import AnalysisRecord, DataRecord, Guarded, PlanDeparture, UsedBoundaries
from gssw_core.analysis.results import Look, Monitoring, Prospect, Stage
from gssw_core.data.baseline import BaselineColumns
from gssw_core.data.columns import Columns
from gssw_core.data.reading import read_trial_data
from gssw_core.data.settings import DataSettings
from gssw_core.data.trial_data import TrialData
from gssw_core.design.calibration import AsAnalysed, Calibration, Figure, SimulatedRates, Sizing
from gssw_core.design.characteristics import Behaviour, Characteristics, Spread, behaviour, evaluate
from gssw_core.design.design import Design, Randomisation, SpendingRecord
from gssw_core.design.fixed_sample import FixedSample
from gssw_core.design.rollout import Pin, Rollout
from gssw_core.design.scenario import ObservedWindow, Scenario, Unobserved
from gssw_core.design.size_spread import spread_sizes
from gssw_core.estimation.baseline import Baseline, estimate_baseline
from gssw_core.estimation.fitting import fit
from gssw_core.estimation.results import Coefficient, Condition, Fit, JointTest
from gssw_core.foundation.cancelling import Cancelled
from gssw_core.foundation.errors import InputError
from gssw_core.model.outcome import Outcome
from gssw_core.model.restriction import ClusterCharacteristic, Constraint, Restriction
from gssw_core.model.specification import AnalysisPlan
from gssw_core.model.variance import Variance
from gssw_core.optimiser.calibrating import calibrate
from gssw_core.optimiser.cluster_count import ClusterSearch
from gssw_core.optimiser.comparator import fixed_sample
from gssw_core.optimiser.cross_entropy import CrossEntropy
from gssw_core.optimiser.questions import Detectable, design_at, detectable_effect
from gssw_core.optimiser.result import SearchResult
from gssw_core.optimiser.schedules import Schedule, ScheduleRanking
from gssw_core.optimiser.searches import error_spending, find_clusters, optimise, rank_schedules
from gssw_core.optimiser.ways_out import WayOut, ways_out
from gssw_core.sequential.inference import Inference
from gssw_core.sequential.spending import Spending
from gssw_core.simulation.analysed import as_analysed
from gssw_core.simulation.exact import exact_performance
from gssw_core.simulation.results import Accuracy, Performance, Simulation, SimulationPlan
from gssw_core.simulation.run import simulate
from gssw_core.simulation.sensitivity import sensitivity, sensitivity_grid
from gssw_core.simulation.what_if import SensitivityCase
from gssw_core.study.balance import Balance, Imbalance, balance
from gssw_core.study.blinding.copying import blind
from gssw_core.study.blinding.progress import Progress
from gssw_core.study.blinding.summarising import trial_progress
from gssw_core.study.doubting import doubts_about
from gssw_core.study.files import load_study, save_study
from gssw_core.study.fitting import fit_for_study
from gssw_core.study.kept import KeptDesign
from gssw_core.study.log.entries import Log, LogEntry
from gssw_core.study.log.keeping import check_log, log_changes
from gssw_core.study.randomisation import randomise
from gssw_core.study.reading import read_study_data
from gssw_core.study.recording import record_analysis
from gssw_core.study.schema import Study
from gssw_core.study.units import Calendar, Units
from gssw_core.version import __version__ as __version__

__all__ = [
    "Accuracy",
    "Analysis",
    "AnalysisPlan",
    "AnalysisRecord",
    "AsAnalysed",
    "Balance",
    "Baseline",
    "BaselineColumns",
    "Behaviour",
    "Calendar",
    "Calibration",
    "Cancelled",
    "Characteristics",
    "ClusterCharacteristic",
    "ClusterSearch",
    "Coefficient",
    "Columns",
    "Condition",
    "Constraint",
    "CrossEntropy",
    "DataRecord",
    "DataSettings",
    "Design",
    "Detectable",
    "Doubt",
    "Figure",
    "Fit",
    "FixedSample",
    "Guarded",
    "Imbalance",
    "Inference",
    "InputError",
    "JointTest",
    "KeptDesign",
    "Log",
    "LogEntry",
    "Look",
    "Monitoring",
    "Observation",
    "ObservedWindow",
    "Outcome",
    "Performance",
    "Pin",
    "PlanDeparture",
    "Progress",
    "Prospect",
    "Randomisation",
    "Restriction",
    "Rollout",
    "Scenario",
    "Schedule",
    "ScheduleRanking",
    "SearchResult",
    "SensitivityCase",
    "SimulatedRates",
    "Simulation",
    "SimulationPlan",
    "Sizing",
    "Spending",
    "SpendingRecord",
    "Spread",
    "Stage",
    "Study",
    "TrialData",
    "Units",
    "Unobserved",
    "UsedBoundaries",
    "Variance",
    "WayOut",
    "analyse",
    "as_analysed",
    "balance",
    "behaviour",
    "blind",
    "calibrate",
    "check_log",
    "design_at",
    "detectable_effect",
    "doubts_about",
    "error_spending",
    "estimate_baseline",
    "evaluate",
    "exact_performance",
    "find_clusters",
    "fit",
    "fit_for_study",
    "fixed_sample",
    "load_study",
    "log_changes",
    "monitor",
    "optimise",
    "randomise",
    "rank_schedules",
    "read_study_data",
    "read_trial_data",
    "record_analysis",
    "save_study",
    "sensitivity",
    "sensitivity_grid",
    "simulate",
    "spread_sizes",
    "trial_progress",
    "ways_out",
]
