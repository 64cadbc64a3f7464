"""Why a trial may stop at each interim analysis, and the futility boundaries that its committee has fixed."""

from collections.abc import Sized
from typing import Annotated, Any, Literal, cast, get_args

from pydantic import PlainValidator, SerializeAsAny

from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_ANALYSES
from gssw_core.foundation.phrases import counted
from gssw_core.foundation.values import entries, number
from gssw_core.sequential.problem import critical_value

Reasons = Literal["both", "efficacy", "futility"]

_LOWEST_FIXED = -6.0  # a boundary below this would stop one trial in a billion


def _checked_stopping(value: Any) -> Reasons | tuple[Reasons, ...]:
    is_list = isinstance(value, list | tuple)
    if not all(isinstance(entry, str) and entry in get_args(Reasons) for entry in (value if is_list else [value])):
        raise InputError("", "must be 'both', 'efficacy' or 'futility', or a list with one for each interim analysis")
    return cast(Reasons | tuple[Reasons, ...], tuple(value) if is_list else value)


Stopping = Annotated[Reasons | tuple[Reasons, ...], PlainValidator(_checked_stopping), SerializeAsAny()]
_FixedZ = Annotated[float, number(f"null, or a Z of at least {_LOWEST_FIXED:g}", lambda z: z >= _LOWEST_FIXED)]
FixedFutility = Annotated[tuple[_FixedZ | None, ...], entries(0, MAX_ANALYSES)]


def by_interim(stopping: Stopping, interims: int) -> tuple[Reasons, ...]:
    """Return the reasons to stop at each interim analysis."""
    return (stopping,) * interims if isinstance(stopping, str) else stopping


def overall(stopping: Stopping) -> Reasons:
    """Return the reasons for which the trial may stop at one interim analysis or another."""
    if isinstance(stopping, str):
        return stopping
    return stopping[0] if len(set(stopping)) == 1 else "both"


def fixed_futility_range(alpha: float) -> tuple[float, float]:
    """Return the least Z at which a futility boundary may be fixed, and the Z that it must be below."""
    return _LOWEST_FIXED, critical_value(alpha)


def check_stops(stopping: Stopping, fixed: FixedFutility, interims: int, alpha: float) -> None:
    """Raise unless both settings suit the interim analyses and each other. `alpha` is one-sided."""
    reasons = by_interim(stopping, interims)
    _check_length("stopping", reasons, interims)
    if not fixed:
        return
    _check_length("fixed_futility", fixed, interims)
    for stage, (reason, z) in enumerate(zip(reasons, fixed, strict=True), start=1):
        if z is not None and reason == "efficacy":
            raise InputError("fixed_futility", f"has a boundary at analysis {stage}, which stops for efficacy only")
        if z is not None and z >= critical_value(alpha):
            raise InputError(
                "fixed_futility",
                f"the boundary at analysis {stage} must be below {critical_value(alpha):.3f}, "
                "or it would stop a trial whose result was already significant",
            )


def carried_over(stopping: Stopping, fixed: FixedFutility, interims: int) -> dict[str, Any]:
    """Return both settings for another number of interim analyses.

    The first interim keeps the first entries, and so on. Any further one has the reasons of the last, and no
    fixed boundary.
    """
    if not isinstance(stopping, str):
        stopping = (*stopping, *stopping[-1:] * interims)[:interims] or overall(stopping)
    kept = (*fixed, *[None] * interims)[:interims]
    return {"stopping": stopping, "fixed_futility": kept if set(kept) - {None} else ()}


def _check_length(field: str, values: Sized, interims: int) -> None:
    if len(values) != interims:
        raise InputError(
            field,
            f"must have an entry for each analysis before the last, which makes {counted(interims, 'value')}, "
            f"not {len(values):,}",
        )
