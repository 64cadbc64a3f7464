"""The part of a study whose changes are logged, as one line of text."""

import hashlib
import json
from typing import Any

from gssw_core.analysis.records import AnalysisRecord
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.values import Value

# Saved logs hold digests of all the rest, so nothing that a release has logged may join these.
NOT_LOGGED = frozenset(
    {"title", "observation", "kept", "simulations", "data_settings", "units", "question", "log", "blinded"}
)
# Of a scenario: what only steers a search, and what repeats the study's own keys.
_PASSED_OVER = {"weights", "min_m", "max_m", "rollout", "restriction"}
_SHOWN_OF_A_RECORD = {"period", "date", "estimate", "standard_error"}


def state_of(study: Value) -> str:
    """Return the state as JSON. A field that a later release adds is absent while it has its default."""
    fields = dict(study)
    state = study.model_dump(mode="json", exclude={*NOT_LOGGED, "scenario", "records"}, exclude_none=True)
    state |= {"scenario": _scenario(fields["scenario"]), "records": list(map(_record, fields["records"]))}
    return _canonical(state)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def _scenario(scenario: Scenario) -> dict[str, Any]:
    unlisted = {"variance": "a covariance function"} if callable(scenario.variance) else {}
    fields = scenario.model_dump(mode="json", exclude={*_PASSED_OVER, *unlisted}, exclude_none=True)
    return fields | unlisted | {"pinned": [[pin.cluster, pin.switch_time] for pin in scenario.rollout.pinned]}


def _record(record: AnalysisRecord) -> dict[str, Any]:
    fields = record.model_dump(mode="json", exclude_none=True)
    source = {} if record.data is None else {"file": record.data.file_name}
    remarks = {
        "doubts": [doubt.message for doubt in record.doubts],
        "departures": [departure.aspect for departure in record.plan_departures],
    }
    shown = {key: fields[key] for key in _SHOWN_OF_A_RECORD & set(fields)} | source
    return shown | {key: said for key, said in remarks.items() if said} | {"digest": digest(_canonical(fields))}


def _canonical(data: Any) -> str:
    # Ten digits, so that a file that is rewritten by another program, or opened on another system, still matches.
    rounded = json.loads(json.dumps(data), parse_float=lambda text: float(f"{float(text):z.10g}"))
    return json.dumps(rounded, sort_keys=True, separators=(",", ":"))
