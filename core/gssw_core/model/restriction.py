"""How a randomisation is restricted: by strata, by a constraint on balance, or by both."""

import numbers
from collections.abc import Sequence
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, PlainValidator, StrictBool, model_validator

from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import LARGEST_MAGNITUDE, MAX_CHARACTERISTICS, MAX_CLUSTERS, SMALLEST_MAGNITUDE
from gssw_core.foundation.phrases import counted, quoted
from gssw_core.foundation.values import NAME, Value, checked_name, checked_number, entries, number

SIZE_NAME = "cluster size"
SMALLEST_SHARE = 0.01


def _checked_label(value: object) -> str:
    is_code = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    return checked_name(str(value) if is_code else value).strip()


def _checked_value(value: object) -> Any:
    if isinstance(value, str):
        return _checked_label(value)
    return checked_number(
        value, "", "a number or text", lambda x: not x or SMALLEST_MAGNITUDE <= abs(x) <= LARGEST_MAGNITUDE
    )


Strata = Annotated[tuple[Annotated[str, BeforeValidator(_checked_label)], ...], entries(0, MAX_CLUSTERS)]
_Values = tuple[Annotated[float | str, PlainValidator(_checked_value, json_schema_input_type=Any)], ...]


class ClusterCharacteristic(Value):
    """Something that is known of each cluster before the draw.

    Parameters
    ----------
    name
        What it is called.
    values
        By the design's rows: all numbers, or all text for categories. A blank one is still to be filled in.
    """

    name: Annotated[str, NAME]
    values: Annotated[_Values, entries(2, MAX_CLUSTERS)]

    @property
    def is_categorical(self) -> bool:
        """Whether the values are categories, and not numbers."""
        return any(isinstance(value, str) and value for value in self.values)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.name.strip():
            raise InputError("name", "must not be blank")
        if self.is_categorical and not all(isinstance(value, str) for value in self.values):
            raise InputError("values", f"those of {quoted(self.name)} must be all numbers, or all text for categories")
        return self


class Constraint(Value):
    """Allows only the allocations that are best balanced.

    Parameters
    ----------
    characteristics
        What to balance against time under the intervention.
    size
        Whether to balance the scenario's `cluster_sizes` too.
    share
        The share of the candidates, from the best balanced on, that may be drawn.
    """

    characteristics: Annotated[tuple[ClusterCharacteristic, ...], entries(0, MAX_CHARACTERISTICS)] = ()
    size: StrictBool = False
    share: Annotated[float, number(f"a share from {SMALLEST_SHARE} to 1", lambda x: SMALLEST_SHARE <= x <= 1)] = 0.1

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = [each.name.casefold() for each in self.characteristics]
        for each in self.characteristics:
            if names.count(each.name.casefold()) > 1 or (self.size and each.name.casefold() == SIZE_NAME):
                raise InputError("characteristics", f"two have the name {quoted(each.name)}")
        return self


class Restriction(Value):
    """The `strata` and `constraint` of a study, as a scenario carries them and as a draw records them."""

    strata: Strata = ()
    constraint: Constraint | None = None
    sizes: Annotated[_Values, entries(0, MAX_CLUSTERS)] = ()  # those that a draw balanced

    @property
    def characteristics(self) -> tuple[ClusterCharacteristic, ...]:
        """All that the constraint balances, the sizes included."""
        sizes = (ClusterCharacteristic(name=SIZE_NAME, values=self.sizes),) if self.sizes else ()
        return (*sizes, *self.constraint.characteristics) if self.constraint else ()

    @property
    def share(self) -> float:
        """The share of the candidates that may be drawn."""
        return self.constraint.share if self.constraint and self.characteristics else 1.0

    @property
    def rows(self) -> int:
        """The number of clusters that the longest column describes."""
        return max([len(self.strata), *(len(each.values) for each in self.characteristics)])


def in_force(restriction: Restriction | None, sizes: Sequence[float]) -> Restriction | None:
    """Return a restriction with any sizes that it balances written in, or None if it restricts nothing."""
    if restriction is None:
        return None
    constraint = restriction.constraint or Constraint()
    balanced = tuple(sizes) if constraint.size and len(set(sizes)) > 1 else ()
    if balanced or constraint.characteristics:
        return restriction.replace(sizes=balanced)
    return Restriction(strata=restriction.strata) if restriction.strata else None


def check_rows(restriction: Restriction, clusters: int) -> None:
    """Raise unless each column has an entry for each cluster."""
    if len(restriction.strata) not in (0, clusters):
        raise InputError("strata", f"there are {clusters:,} clusters, but {counted(len(restriction.strata), 'label')}")
    for each in restriction.characteristics:
        if len(each.values) != clusters:
            raise InputError(
                "constraint.characteristics",
                f"there are {clusters:,} clusters, but {len(each.values):,} values of {quoted(each.name)}",
            )


def check_filled(restriction: Restriction) -> None:
    """Raise if any entry is blank."""
    if "" in restriction.strata:
        raise InputError("strata", f"row {restriction.strata.index('') + 1} has no stratum")
    for each in restriction.characteristics:
        if "" in each.values:
            raise InputError(
                "constraint.characteristics", f"row {each.values.index('') + 1} has no value of {quoted(each.name)}"
            )
