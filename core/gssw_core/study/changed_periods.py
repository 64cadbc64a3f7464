"""Finds where a new data file differs, in the periods that an earlier analysis has already used."""

import math
from collections.abc import Iterator, Sequence

from gssw_core.analysis.doubts import Doubt, figure
from gssw_core.analysis.tallies import UNMEASURED, Conduct, PeriodOutcomes
from gssw_core.data.departures import RolloutCheck
from gssw_core.data.entries import key_of
from gssw_core.design.design import Design
from gssw_core.foundation.nouns import Nouns
from gssw_core.foundation.phrases import counted, listed, quoted
from gssw_core.study.fitting import StudyData
from gssw_core.study.tallying import conduct_of

_MOST_DESCRIBED, _NAMED = 8, 3
_ROUNDING = 1e-9
_ADVICE = "Late entries and corrections do this, and so does the wrong file."


def changes_since_last(
    placed: StudyData, design: Design, period: int, outcomes: Sequence[PeriodOutcomes]
) -> list[Doubt]:
    """Return a doubt that says which periods have changed since the last analysis of data, and how."""
    study, data, nouns = placed.study, placed.data, placed.nouns
    read = [(n, record.period, record.data) for n, record in enumerate(study.records, start=1) if record.data]
    if not read:
        return []
    number, last, before = read[-1]
    if before.conduct is None:  # an older record, which has only its total
        size = int(data.sizes[:, data.places_within(period) < last].sum())
        message = f"Up to {nouns.period.one} {last}, the file has {nouns.measurement.count(size)}"
        is_same = period < last or size == before.measurements
        return [] if is_same else [_doubt(f"{message}, where analysis {number} had {before.measurements:,}.", [])]
    now = conduct_of(study.scenario, design, data, period, placed.rows, RolloutCheck(None, "", ()))
    changes = {
        place + 1: how
        for place, (old, new) in enumerate(zip(before.outcomes[: len(before.conduct.periods)], outcomes, strict=False))
        if (how := [*_in_conduct(before.conduct, now, place, nouns), *_in_outcomes(old, new)])
    }
    if not changes:
        return []
    noun, numbers = nouns.period.capitalised, listed(map(str, changes))
    which = f"{noun.one} {numbers} has" if len(changes) == 1 else f"{noun.many} {numbers} have"
    details = [f"In {nouns.period.one} {changed}, {'; '.join(how)}." for changed, how in changes.items()]
    return [_doubt(f"{which} changed since analysis {number}.", details[:_MOST_DESCRIBED])]


def _doubt(message: str, details: Sequence[str]) -> Doubt:
    return Doubt(kind="earlier periods", message=message, advice=" ".join([*details, _ADVICE]))


def _in_conduct(before: Conduct, now: Conduct, place: int, nouns: Nouns) -> Iterator[str]:
    old, new = before.periods[place], now.periods[place]
    if old.digest == new.digest:
        return
    if old.label and new.label and key_of(old.label) != key_of(new.label):
        yield f"the label was {quoted(old.label)} and is {quoted(new.label)}"
    sizes = old.control + old.intervention, new.control + new.intervention
    if sizes[0] != sizes[1]:
        yield f"there were {nouns.measurement.count(sizes[0])} and are {sizes[1]:,}"
    if not (before.clusters and now.clusters):
        yield f"the sizes or conditions of the {nouns.cluster.many} differ"
        return
    was, is_now = (
        {key_of(x.name): x for x in conduct.clusters if x.conditions[place] != UNMEASURED} for conduct in (before, now)
    )
    both = [(was[key], is_now[key]) for key in was if key in is_now]
    groups = {
        "there are no longer data for": [x.name for key, x in was.items() if key not in is_now],
        "there are now data for": [x.name for key, x in is_now.items() if key not in was],
        "the condition differs for": [b.name for a, b in both if a.conditions[place] != b.conditions[place]],
        "the size differs for": [b.name for a, b in both if a.sizes[place] != b.sizes[place]],
    }
    said = [f"{phrase} {listed(map(quoted, names), _NAMED)}" for phrase, names in groups.items() if names]
    yield from said or ["the split between the conditions differs"]


def _in_outcomes(old: PeriodOutcomes, new: PeriodOutcomes) -> Iterator[str]:
    if not (old.conditions and new.conditions):
        return
    (size, mean, spread, time), (new_size, new_mean, new_spread, new_time) = _summary(old), _summary(new)
    allowance = _ROUNDING * (abs(mean) + spread)
    events = [[condition.events for condition in each.conditions] for each in (old, new)]
    if None not in events[0] + events[1] and (totals := [sum(filter(None, x)) for x in events])[0] != totals[1]:
        yield f"there were {counted(totals[0], 'event')} and are {totals[1]:,}"
    elif size != new_size:
        return
    elif not math.isclose(time, new_time, rel_tol=_ROUNDING):
        yield _from_and_to("the time at risk", time, new_time)
    elif abs(mean - new_mean) > allowance:
        yield _from_and_to("the mean outcome", mean, new_mean)
    elif abs(old.digest - new.digest) > size * allowance or abs(spread - new_spread) > 1000 * allowance:
        yield "some outcomes differ, though their mean does not"


def _summary(period: PeriodOutcomes) -> tuple[int, float, float, float]:
    """Return a period's measurements, its mean outcome, the sum of its conditions' SDs, and its time at risk."""
    cells = period.conditions
    size = sum(cell.measurements for cell in cells)
    total = sum(cell.mean * (cell.person_time or cell.measurements) for cell in cells)
    return size, total / size, sum(cell.sd or 0 for cell in cells), sum(cell.person_time or 0 for cell in cells)


def _from_and_to(subject: str, old: float, new: float) -> str:
    if figure(old) == figure(new):
        return f"{subject} has {'risen' if new > old else 'fallen'} by {figure(abs(new - old))}"
    return f"{subject} was {figure(old)} and is {figure(new)}"
