"""Shows an effect as a difference or as a ratio. The core holds a ratio as its log, and users see only the ratio."""

import math
from dataclasses import dataclass

from gssw_core.model import Scale, log_of, ratio_of
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.shown import Shown

CONDITIONAL = "The ratio is conditional on the random effects: it compares the two conditions within one cluster."

_NOUNS = {"difference": "effect", "odds-ratio": "odds ratio", "rate-ratio": "rate ratio"}
_SYMBOLS = {"difference": "τ", "odds-ratio": "OR", "rate-ratio": "RR"}


@dataclass(frozen=True)
class EffectScale:
    """Turns the core's effects into text and back, for the `scale` of a Scenario or a Fit."""

    scale: Scale

    @property
    def is_ratio(self) -> bool:
        return self.scale != "difference"

    @property
    def noun(self) -> str:
        """What the effect is called within a sentence."""
        return _NOUNS[self.scale]

    @property
    def symbol(self) -> str:
        """What the effect is called in a formula or a narrow heading."""
        return _SYMBOLS[self.scale]

    def brief(self, effect: float, digits: int = 3) -> Shown:
        """Return a true or assumed effect with no more digits than it needs."""
        return Shown(f"{self.value(effect):z.{digits}g}".replace("-", "−"), self.value(effect))

    def value(self, effect: float) -> float:
        """Return the number that a user reads."""
        return ratio_of(effect) if self.is_ratio else effect

    def shown(self, effect: float | None, standard_error: float) -> Shown:
        """Return an estimate, limit or boundary as text, with the digits that its standard error calls for."""
        if effect is None or not self.is_ratio:
            return text.effect(effect, standard_error)
        # The digits are counted from the first decimal, near a ratio of 1.
        digits = max(2, math.ceil(0.5 - math.log10(standard_error)))
        return text.significant(ratio_of(effect), min(digits, 12) + (0 if effect < 0 else 1))

    def entry(self, effect: float | None) -> str:
        """Return an effect as the text of a field that can be edited."""
        return text.entry(None if effect is None else self.value(effect))

    def parse(self, typed: str) -> float:
        """Return the core's effect for what a user typed."""
        number = text.parse_float(typed)
        return log_of(number) if self.is_ratio else number
