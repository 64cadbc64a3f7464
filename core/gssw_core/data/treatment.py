"""What each value of the treatment column means, and whether the rollout bears that out."""

from collections.abc import Sequence

import numpy as np

from gssw_core.data.entries import YES_NO, Labelled, is_coded, key_of, meaning_of, text_of
from gssw_core.data.labels import labels_meaning, natural_key
from gssw_core.data.numbers import fraction_of
from gssw_core.data.table import Log, Question
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.phrases import counted, listed, quoted

_MOST_OFFERED = 100
_WORDS = (
    YES_NO
    | dict.fromkeys(("control", "ctrl", "usual care", "standard care", "untreated", "unexposed", "placebo", "off"), 0.0)
    | dict.fromkeys(("intervention", "treatment", "treated", "exposed", "active", "on"), 1.0)
)


def is_transition(label: str) -> bool:
    """Return whether a value of the treatment says that its row is in neither condition."""
    return meaning_of(label).casefold() in ("transition", "transition period", "transition phase")


def exposures_of(
    labels: Sequence[str], code: Wholes, cluster: Wholes, period: Wholes, name: str, control: str | None, log: Log
) -> Floats:
    """Return each row's share of the effect. `code` is its place in `labels`, and `name` is the column's, in quotes."""
    options = log.worth_offering["control"] = tuple(sorted(map(str, labels), key=natural_key)[:_MOST_OFFERED])
    shares = _by_meaning(labels) if control is None else _by_control(labels, name, control, options)
    if shares is None:
        raise Question(
            "control",
            f"{name} has {_values(labels)}, and not just values from 0 to 1, so its control value must be named"
            + _hint(labels, code, cluster, period),
            options,
        )
    exposures = np.array(shares)[code]
    if control is not None or any(key_of(label) not in ("0", "1") for label in labels):
        groups = {
            "control": [label for label, share in zip(labels, shares, strict=True) if share == 0],
            "intervention": [label for label, share in zip(labels, shares, strict=True) if share == 1],
            "that share of the effect": [label for label, share in zip(labels, shares, strict=True) if 0 < share < 1],
        }
        meanings = (f"{_values(group)} as {meaning}" for meaning, group in groups.items() if group)
        log.notes.append(f"In {name}, the fit takes {'; '.join(meanings)}.")
    if len(set(shares)) > 1:
        rests_on_codes = control is None and any(is_coded(label) and _word(label) is None for label in labels)
        lowest, highest = (quoted(labels[shares.index(end(shares))]) for end in (min, max))
        _check_direction(_moves(exposures, cluster, period), name, lowest, highest, rests_on_codes, log)
    return exposures


def _check_direction(
    moves: tuple[int, int], name: str, control: str, intervention: str, rests_on_codes: bool, log: Log
) -> None:
    """Ask or warn if clusters do not move from control to intervention, as they do in a stepped wedge."""
    onward, back = moves
    evidence = (
        f"in {counted(back, 'cluster')} it goes from {intervention} to {control}, and in {onward:,} the other way"
    )
    if rests_on_codes and back >= max(onward, 1):
        reason = f"the codes of {name} make {control} the control, but {evidence}; name the control value"
        raise Question("control", reason, log.worth_offering["control"])
    if back > onward:
        log.warnings.append(
            f"The sign of the effect may be reversed. In {name}, {control} was taken as control, but {evidence}. "
            f"If {intervention} is the control, name it as the control value."
        )
    elif rests_on_codes and not onward:
        log.warnings.append(
            f"In {name}, {control} was taken as control only because of its code, and no cluster switches to confirm "
            f"that. If {intervention} is the control, name it as the control value."
        )


def _moves(exposures: Floats, cluster: Wholes, period: Wholes) -> tuple[int, int]:
    """Return how many clusters end with more exposure than they began with, and how many with less."""
    shape = int(cluster.max()) + 1, int(period.max()) + 1
    cell = cluster * shape[1] + period
    rows, totals = (np.bincount(cell, each, shape[0] * shape[1]).reshape(shape) for each in (None, exposures))
    means, every = totals / np.maximum(rows, 1), np.arange(shape[0])
    change = means[every, -1 - (rows[:, ::-1] > 0).argmax(axis=1)] - means[every, (rows > 0).argmax(axis=1)]
    return int((change > 1e-9).sum()), int((change < -1e-9).sum())


def _hint(labels: Sequence[str], code: Wholes, cluster: Wholes, period: Wholes) -> str:
    if len(labels) != 2:
        return ""
    onward, back = _moves(code.astype(float), cluster, period)
    first, second = map(quoted, labels if onward > back else labels[::-1])
    return f"; clusters move from {first} to {second}" if max(onward, back) > 2 * min(onward, back) else ""


def _by_control(labels: Sequence[str], name: str, control: str, options: tuple[str, ...]) -> list[float]:
    named = labels_meaning(labels, control)
    if not named and (value := _WORDS.get(text_of(control).casefold())) is not None:
        named = [label for label in labels if fraction_of(label) == value]  # such as "control" for 0
    if not named:
        raise Question("control", f"{name} never has the value {quoted(control)}; it has {_values(labels)}", options)
    return [float(label not in named) for label in labels]


def _by_meaning(labels: Sequence[str]) -> list[float] | None:
    # Value labels outrank their codes, which may be 1 for control. Mixing the two could reverse the effect.
    shares = list(map(_word, labels))
    if None in shares:
        coded = [fraction_of(label) if isinstance(label, Labelled) else _share(label) for label in labels]
        shares = [code if word in (None, code) else None for word, code in zip(shares, coded, strict=True)]
    known = [share for share in shares if share is not None and 0 <= share <= 1]
    return known if len(known) == len(labels) else None


def _word(label: str) -> float | None:
    return _WORDS.get(meaning_of(label).casefold())


def _share(text: str) -> float | None:
    return _WORDS.get(text.casefold(), fraction_of(text))


def _values(labels: Sequence[str]) -> str:
    return listed(map(quoted, sorted(labels)))
