"""What a study holds."""

from typing import Annotated

from gssw_core.analysis.final import Observation
from gssw_core.limits import MAX_CLUSTERS
from gssw_core.trial.design import Design
from gssw_core.trial.scenario import Scenario
from gssw_core.values import NAME, Value, entries


class Study(Value):
    """A scenario and the work done on it.

    The design is checked against the scenario when it is used, not here, so that editing a scenario
    never throws its design away. Clusters with a blank name or none are shown by number.
    """

    title: Annotated[str, NAME] = ""
    scenario: Scenario
    design: Design | None = None
    cluster_names: Annotated[tuple[Annotated[str, NAME], ...], entries(0, MAX_CLUSTERS)] = ()
    observation: Observation | None = None
