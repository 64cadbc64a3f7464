"""Holds what the sections of a design report share: the study, its words, its figures and its comparator."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

from gssw_core import Characteristics, Design, FixedSample, Scenario, Study
from gssw_desktop.report.sentence_parts import can_stop_early
from gssw_desktop.wording.comparison import ComparedDesign
from gssw_desktop.wording.vocabulary import Vocabulary


@dataclass(frozen=True)
class Protocol:
    """A design with its figures as analysed, in `own`. `fixed` is the best fixed-sample trial, if any has the power."""

    study: Study
    own: ComparedDesign
    fixed: ComparedDesign | None

    @classmethod
    def at_hand(cls, study: Study, design: Design, found: Characteristics) -> Self:
        """Return a design with the figures that it already holds, and with no comparator, since those take time."""
        return cls(study, ComparedDesign("This design", None, study.scenario, design, found, True, False), None)

    @property
    def scenario(self) -> Scenario:
        return self.own.scenario

    @property
    def design(self) -> Design:
        return self.own.design

    @cached_property
    def words(self) -> Vocabulary:
        return Vocabulary.of(self.study)

    @property
    def can_stop_early(self) -> bool:
        return can_stop_early(self.scenario, self.design)

    @property
    def fixed_sample(self) -> FixedSample | None:
        if (fixed := self.fixed) is None:
            return None
        found = fixed.found
        return FixedSample(fixed.design.m, fixed.design.switch_times, found.max_measurements, found.power, found.people)
