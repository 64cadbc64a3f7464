"""Finds the nouns by which a study calls its clusters, people and periods."""

from gssw_core.foundation.nouns import CLUSTER, MEASUREMENT, PERIOD, PERSON, Noun, Nouns
from gssw_core.model.variance import Variance
from gssw_core.study.schema import Study
from gssw_core.study.units import Calendar


def nouns_of(study: Study) -> Nouns:
    units, variance = study.units, study.scenario.variance
    is_cross_sectional = isinstance(variance, Variance) and not variance.individual
    return Nouns(
        Noun.named(units.cluster, units.clusters, CLUSTER),
        Noun.named(units.person, units.people, PERSON),
        Noun.named(units.person, units.people, MEASUREMENT) if is_cross_sectional else MEASUREMENT,
        period_noun(study.calendar),
    )


def period_noun(calendar: Calendar | None) -> Noun:
    """Return the unit of time if a period lasts just one, such as a month, and otherwise "period"."""
    return PERIOD if calendar is None or calendar.length > 1 else Noun(calendar.unit, f"{calendar.unit}s")
