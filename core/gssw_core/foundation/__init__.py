"""What every other package builds on: errors, limits, validated values, progress and safe writing."""

from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import within
from gssw_core.foundation.libraries import library_versions
from gssw_core.foundation.limits import (
    LARGEST_MAGNITUDE,
    MAX_ANALYSES,
    MAX_CLUSTERS,
    MAX_EFFECTS,
    MAX_KEPT_DESIGNS,
    MAX_M,
    MAX_NAME_LENGTH,
    MAX_PERIODS,
    MAX_REPLICATES,
    MAX_RESTARTS,
    MAX_SEED,
    MAX_SIMULATIONS,
    MIN_M,
)
from gssw_core.foundation.nouns import CLUSTER, MEASUREMENT, PERIOD, PERSON, Noun, plural
from gssw_core.foundation.phrases import counted, listed, quoted
from gssw_core.foundation.progress import DEFAULT_TIME_LIMIT, Status
from gssw_core.foundation.values import Value, checked_number, checked_whole
from gssw_core.foundation.writing import write_file

__all__ = [
    "CLUSTER",
    "DEFAULT_TIME_LIMIT",
    "LARGEST_MAGNITUDE",
    "MAX_ANALYSES",
    "MAX_CLUSTERS",
    "MAX_EFFECTS",
    "MAX_KEPT_DESIGNS",
    "MAX_M",
    "MAX_NAME_LENGTH",
    "MAX_PERIODS",
    "MAX_REPLICATES",
    "MAX_RESTARTS",
    "MAX_SEED",
    "MAX_SIMULATIONS",
    "MEASUREMENT",
    "MIN_M",
    "PERIOD",
    "PERSON",
    "Checkpoint",
    "Floats",
    "Noun",
    "Status",
    "Value",
    "carry_on",
    "checked_number",
    "checked_whole",
    "counted",
    "library_versions",
    "listed",
    "plural",
    "quoted",
    "within",
    "write_file",
]
