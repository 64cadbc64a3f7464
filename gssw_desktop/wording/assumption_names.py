"""Names the assumptions that a sensitivity analysis varies, and their values, in a trial's own words."""

from collections.abc import Sequence
from dataclasses import dataclass

from gssw_core import Design, Scenario, SensitivityCase
from gssw_core.foundation import listed
from gssw_core.simulation import Parameter, Setting, is_simulated, recruited_m
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.scenario_summaries import means_name
from gssw_desktop.wording.shown import Shown
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary

_OF_VARIATION = {"icc": "ICC", "cac": "CAC", "decay": "decay", "iac": "IAC", "sd": "SD", "retention": "retention"}
_AS_PLANNED = {
    "build_up": "the full effect comes at once",
    "fading": "the effect does not fade",
    "recruitment": "recruitment is as planned",
    "dropouts": "none drops out",
    "late_switch": "all switch on time",
    "late_as_randomised": "all switch on time",
}


@dataclass(frozen=True)
class AssumptionNames:
    """`clusters` are the names by row. Without them a cluster is known only by when it switches."""

    scenario: Scenario
    design: Design
    words: Vocabulary = USUAL_WORDS
    clusters: Sequence[str] = ()

    def title(self, parameter: Parameter) -> str:
        """Return what is varied, as an axis or a menu names it."""
        periods = self.words.period.capitalised.many
        titles = {
            "treatment": "Effect’s variance",
            "build_up": f"{periods} to full effect",
            "fading": f"Effect kept each {self.words.period.one}",
            "control": f"Control {means_name(self.scenario)}",
            "recruitment": "Share recruited",
            "dropouts": f"{self.words.cluster.capitalised.many} that drop out",
            "late_switch": f"{periods} late, as switched",
            "late_as_randomised": f"{periods} late, as randomised",
        }
        return titles.get(parameter) or f"True {_OF_VARIATION[parameter]}"

    def is_percentage(self, parameter: Parameter) -> bool:
        is_proportion = parameter == "control" and means_name(self.scenario) == "proportion"
        return is_proportion or parameter in ("recruitment", "fading", "retention")

    def value(self, setting: Setting) -> Shown:
        """Return a value as it stands under its parameter's title."""
        parameter, value = setting
        if parameter == "recruitment":
            return Shown(f"{value:.0%} (m = {recruited_m(self.design, value):,})", value)
        if self.is_percentage(parameter):
            return Shown(f"{text.brief(100 * value, 3)}%", value)
        return text.brief(value, 3 if parameter in ("sd", "control") else 2)

    def condition(self, case: SensitivityCase) -> str:
        """Return what is true in a case, as it reads after "if"."""
        settings = [(case.parameter, case.value), *([case.second] if case.second else [])]
        return " and ".join(map(self._condition, settings))

    def _condition(self, setting: Setting) -> str:
        (parameter, value), words = setting, self.words
        if parameter in _AS_PLANNED and value == (parameter in ("build_up", "fading", "recruitment")):
            return _AS_PLANNED[parameter]
        match parameter:
            case "build_up":
                return f"the effect builds up over {self.value(setting)} {words.period.many}"
            case "fading":
                return f"the effect fades by {1 - value:.0%} each {words.period.one}"
            case "treatment":
                return f"the effect’s variance is {self.value(setting)}"
            case "control":
                return f"the control {means_name(self.scenario)} is {self.value(setting)}"
            case "recruitment":
                return f"recruitment is {value:.0%} of that planned"
            case "dropouts":
                return f"{words.cluster.count(value)} {'drops' if value == 1 else 'drop'} out"
            case "late_switch" | "late_as_randomised":
                basis = "it switched" if parameter == "late_switch" else "randomised"
                return f"{words.cluster.count(1)} is {words.duration(value)} late, analysed as {basis}"
        return f"the {_OF_VARIATION[parameter]} is {self.value(setting)}"

    def detail(self, case: SensitivityCase) -> str:
        """Return which clusters a case is about, what else it implies, or why it has no figures."""
        said = [self._which(case.dropped_clusters), self._which([case.late_cluster] if case.late_cluster else [])]
        if case.refusal:
            said.append(f"no figures, as {case.refusal}")
        elif case.parameter == "control" and not (case.is_assumed or case.second):
            said.append(f"same {self._effect} and ICC")
        elif case.parameter == "recruitment" and not (case.is_assumed or case.second):
            said.append(f"m = {recruited_m(self.design, case.value):,}")
        return "; ".join(filter(None, said))

    @property
    def _effect(self) -> str:
        scale = EffectScale(self.scenario.scale)
        return scale.noun if scale.is_ratio else "difference"

    def _which(self, numbers: Sequence[int]) -> str:
        if not numbers:
            return ""
        times, period = [self.design.switch_times[number - 1] for number in numbers], self.words.period
        switches = [str(time) for time in sorted(set(times)) if time <= self.scenario.periods]
        due = (
            [f"due to switch in {period.one if len(switches) == 1 else period.many} {listed(switches)}"]
            if switches
            else []
        )
        when = ", and ".join(due + ([] if max(times) <= self.scenario.periods else ["never due to switch"]))
        return f"{listed(self.clusters[number - 1] for number in numbers)}, {when}" if self.clusters else when

    def what_is_held(self) -> list[str]:
        """Return the sentences that say exactly what each departure in practice means."""
        scenario, cluster = self.scenario, self.words.cluster
        is_undrawn = scenario.model.cells.has_random_sizes and self.design.randomisation is None
        return [
            f"With another control {means_name(scenario)}, the {self._effect} and the ICC stay as assumed."
            if scenario.outcome
            else "",
            "Its type-I error allows for the variance that the outcome then has under the null hypothesis, where the "
            "other cases use the mean of the two conditions."
            if scenario.outcome and scenario.scale == "difference" and not is_simulated(scenario, self.design)
            else "",
            f"Recruitment falls short in every {cluster.one} alike, and the trial is not extended.",
            f"The {cluster.many} that drop out give no data at all.",
            "They, and the one that is late, are those that cost the trial most"
            + (", on average over the sizes that the draw may give them." if is_undrawn else "."),
            "The boundaries are updated to the information reached, as they will be in monitoring.",
        ]
