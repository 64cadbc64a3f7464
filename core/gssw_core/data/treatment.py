"""What each value of the treatment column means."""

from collections.abc import Sequence

from gssw_core.data.entries import YES_NO, Labelled, key_of, text_of
from gssw_core.data.numbers import fraction_of
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import listed, quoted

_WORDS = (
    YES_NO
    | dict.fromkeys(("control", "ctrl", "usual care", "standard care", "untreated", "unexposed", "placebo", "off"), 0.0)
    | dict.fromkeys(("intervention", "treatment", "treated", "exposed", "active", "on"), 1.0)
)


def exposures_of(labels: Sequence[str], name: str, control: str | None, notes: list[str]) -> list[float]:
    """Each label's share of the effect. `name` is the column's, in quotes."""
    shares = _by_meaning(labels, name) if control is None else _by_control(labels, name, control)
    if control is not None or any(key_of(label) not in ("0", "1") for label in labels):
        groups = {
            "control": [label for label, share in zip(labels, shares, strict=True) if share == 0],
            "intervention": [label for label, share in zip(labels, shares, strict=True) if share == 1],
            "that share of the effect": [label for label, share in zip(labels, shares, strict=True) if 0 < share < 1],
        }
        meanings = (f"{listed(map(quoted, sorted(group)))} as {meaning}" for meaning, group in groups.items() if group)
        notes.append(f"In {name}, the fit takes {'; '.join(meanings)}.")
    return shares


def _by_control(labels: Sequence[str], name: str, control: str) -> list[float]:
    text = text_of(control)
    is_control = [key_of(label) == key_of(text) for label in labels]
    if not any(is_control) and (value := _share(text)) is not None:
        # The same value in other words, such as 0 for a labelled code or for FALSE.
        is_control = [fraction_of(label) == value for label in labels]
    if not any(is_control):
        raise InputError("control", f"{name} never has the value {quoted(control)}; it has {_values(labels)}")
    return [float(not each) for each in is_control]


def _by_meaning(labels: Sequence[str], name: str) -> list[float]:
    # Value labels outrank their codes, which may be 1 for control. Mixing the two could reverse the effect.
    shares = [_WORDS.get(label.casefold()) for label in labels]
    if None in shares:
        coded = [fraction_of(label) if isinstance(label, Labelled) else _share(label) for label in labels]
        shares = [code if word in (None, code) else None for word, code in zip(shares, coded, strict=True)]
    known = [share for share in shares if share is not None and 0 <= share <= 1]
    if len(known) < len(labels):
        raise InputError(
            "control",
            f"{name} has {_values(labels)}, and not just values from 0 to 1, so its control value must be named",
        )
    return known


def _share(text: str) -> float | None:
    return _WORDS.get(text.casefold(), fraction_of(text))


def _values(labels: Sequence[str]) -> str:
    return listed(map(quoted, sorted(labels)))
