"""Words the question that a study is solved for, and its answer."""

from gssw_core import Figure, Scenario, Study
from gssw_core.design import target_power
from gssw_core.study import Answer, Unknown
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.entries import quoted
from gssw_desktop.wording.vocabulary import Vocabulary

PROVISIONAL = "This figure takes the variances as known. The plan estimates them, which usually costs some power."


def question_title(unknown: Unknown, words: Vocabulary) -> str:
    return {
        "size": f"The number of {words.measurement.many} that I need",
        "power": f"The power with the {words.measurement.many} I will get",
        "effect": "The effect that I can detect",
        "clusters": f"The number of {words.cluster.many} that I need",
    }[unknown]


def answer_text(answer: Answer, words: Vocabulary, *, is_provisional: bool = False) -> tuple[str, str, str]:
    """Return an answer as a figure, as a sentence, and with what it rests on."""
    scenario, each = answer.scenario, _per_cell(answer, words)
    target = f"{text.percent(target_power(scenario))} power"
    match answer.question.solve_for:
        case "size":
            figure = words.measurement.count(answer.characteristics.max_measurements)
            said = f"A fixed-sample trial needs {_total(answer, words)} for {target}: {each}."
        case "power":
            figure = f"{_power(answer)} power"
            verdict = "meets" if answer.has_target_power else "is below"
            said = f"With {each}, the power {_purpose(scenario)} is {_power(answer)}, "
            said += f"which {verdict} the target of {text.percent(target_power(scenario))}."
        case "effect":
            figure = _effect_figure(scenario)
            said = f"With {each}, the trial has {target} {_purpose(scenario)}."
        case _:
            figure = words.cluster.count(scenario.clusters)
            said = f"With {each}, {target} needs {figure}."
    return f"≈ {figure}" if is_provisional else figure, said, _basis(answer, words)


def _effect(scenario: Scenario) -> str:
    """Return the effect at which the power applies, such as "a fall from 30% to 22.4% (odds ratio 0.674)"."""
    alternative, scale = scenario.hypothesis.alternative_effect, EffectScale(scenario.scale)
    if not alternative:
        return "no true difference"
    change = "a rise" if alternative > 0 else "a fall"
    if (outcome := scenario.outcome) is None:
        return f"{change} of {quoted(abs(alternative))}"
    ratio = f" ({scale.noun} {text.brief(scale.value(alternative), 3)})" if scale.is_ratio else ""
    return f"{change} from {_mean(scenario, outcome.control)} to {_mean(scenario, outcome.intervention)}{ratio}"


def refusal(study: Study, words: Vocabulary) -> str:
    """Return the sentence that stands in for an answer which does not exist."""
    target, size = (
        f"{text.percent(target_power(study.scenario))} power",
        f"With {study.question.m or 0:,} {words.per_cell}",
    )
    return {
        "size": f"No trial within these limits has {target}.",
        "power": f"{size}, this trial cannot be analysed as planned.",
        "effect": f"{size}, no effect can be detected with {target}.",
        "clusters": f"{size}, no number of {words.cluster.many} within these limits gives {target}.",
    }[study.question.solve_for]


def adoption(study: Study, adopted: Study | None, words: Vocabulary) -> str:
    """Return the label of the button that turns the study into the `adopted` one."""
    if adopted is None:
        return "Use this answer"
    if study.question.solve_for == "power" and adopted.scenario.beta != study.scenario.beta:
        return f"Use this size, and aim for {text.percent(target_power(adopted.scenario))} power"
    if study.question.solve_for == "clusters":
        return f"Use this size and {words.cluster.count(adopted.scenario.clusters)}"
    return "Use this size and effect" if study.question.solve_for == "effect" else "Use this size"


def _purpose(scenario: Scenario) -> str:
    return f"to show non-inferiority with {_effect(scenario)}" if scenario.margin else f"to detect {_effect(scenario)}"


def _effect_figure(scenario: Scenario) -> str:
    if (outcome := scenario.outcome) is not None:
        return f"{_mean(scenario, outcome.control)} → {_mean(scenario, outcome.intervention)}"
    return _effect(scenario).capitalize()


def _mean(scenario: Scenario, mean: float) -> str:
    return f"{quoted(100 * mean)}%" if scenario.outcome and scenario.outcome.kind == "binary" else quoted(mean)


def _per_cell(answer: Answer, words: Vocabulary) -> str:
    scenario = answer.scenario
    average = " on average" if scenario.model.cells.has_unequal_sizes else ""
    scaled = ", times each period’s size" if set(scenario.period_sizes) - {1} else ""
    if answer.question.solve_for == "size":
        return f"{answer.design.m:,} per {words.cluster.one} per {words.period.one}{average}{scaled}"
    return f"{answer.design.m:,} {words.per_cell}{average}{scaled}"


def _total(answer: Answer, words: Vocabulary) -> str:
    found = answer.characteristics
    cohort = "" if found.people is None else f" of {words.person.count(found.people)}"
    return f"{words.measurement.count(found.max_measurements)}{cohort}"


def _power(answer: Answer) -> str:
    return text.percent_against(answer.power, target_power(answer.scenario), at_most=False)


def _basis(answer: Answer, words: Vocabulary) -> str:
    rates, interims = answer.as_analysed, len(answer.scenario.analyses) - 1
    if answer.question.solve_for == "size":
        trial = "It has the best rollout within your limits, and no interim analysis."
    else:
        stops = " and O’Brien–Fleming stops" if interims else ""
        rollout = "the study’s own rollout and stops" if answer.follows_design else f"an even rollout{stops}"
        trial = f"That is {'at most ' if interims else ''}{_total(answer, words)}, with {rollout}."
        if not answer.follows_design:
            trial += " Optimising may do better."
    if rates is not None:
        power = text.rate(Figure(value=rates.power, error=rates.power_se)).replace(" ", "\N{NO-BREAK SPACE}")
        return f"{trial} Simulated under the analysis plan, its power is {power}."
    return f"{trial} With known variances its power is {_power(answer)}."
