"""What the trial tests, and the one place where its direction and margin are applied.

Users give and read an *effect*: intervention minus control, on the outcome's own scale. The numerics
work with a *benefit*, which is 0 under the null hypothesis and positive when the intervention succeeds.
"""

from dataclasses import dataclass
from typing import TypeVar, overload

from gssw_core.foundation.arrays import Floats

Number = TypeVar("Number", float, Floats)


@dataclass(frozen=True)
class Hypothesis:
    """A test that the benefit is at most 0, at one-sided level `alpha`, with power 1 - `beta` at `effect_to_detect`."""

    direction: int  # 1 if higher outcomes are better, and -1 if lower ones are
    margin: float
    delta: float
    alpha: float
    beta: float
    sides: int = 1

    @property
    def effect_to_detect(self) -> float:
        """The benefit under the alternative: the distance from the null hypothesis to δ."""
        return self.delta + self.margin

    @property
    def null_effect(self) -> float:
        """The effect under the null hypothesis."""
        return 0.0 - self.direction * self.margin

    @property
    def alternative_effect(self) -> float:
        """The effect at which the trial is to have its power."""
        return self.direction * self.delta + 0.0

    def benefit_of(self, effect: Number) -> Number:
        """Return how far an effect lies beyond the null hypothesis, in the favourable direction."""
        return self.direction * effect + self.margin

    def effect_of(self, benefit: Number) -> Number:
        """Return the effect that has this benefit."""
        return self.null_effect + self.direction * benefit

    def effects_at(self, multiples: Number) -> Number:
        """Return the effects at multiples of the effect to detect: 0 is the null hypothesis, and 1 the alternative."""
        return self.effect_of(self.effect_to_detect * multiples)

    @overload
    def signed(self, value: Number) -> Number: ...
    @overload
    def signed(self, value: float | None) -> float | None: ...
    def signed(self, value: float | Floats | None) -> float | Floats | None:
        """Return a Z or a difference with the benefit's sign in place of the outcome's, or the reverse."""
        return None if value is None else self.direction * value
