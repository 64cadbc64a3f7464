"""Describes a randomisation: its method, what it leaves to chance, and the balance of the draw."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from gssw_core import Balance, Imbalance, InputError, Restriction, Study, balance
from gssw_core.foundation import listed
from gssw_core.study import (
    ENOUGH_ALLOCATIONS,
    follows_its_seed,
    has_table_changed_since_draw,
    name_of_strata,
    restriction_to_follow,
)
from gssw_desktop.editing.matrix_text import cluster_names
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.shown import Shown, between
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.wording.vocabulary import Vocabulary

SCORE = (
    "The imbalance score is the share of the variation in switch times that each characteristic explains, scaled and "
    "averaged so that 0 is perfect balance and 1 is the mean under a simple draw."
)
_MOST_NAMED = 4


@dataclass(frozen=True)
class Caution:
    sentence: str
    why: str


def restriction_in_use(study: Study) -> Restriction | None:
    """Return what a seeded draw followed, or else what one would follow now. That is None if the table is unfit."""
    if study.design and (drawn := study.design.randomisation) and drawn.seed is not None:
        return drawn.restriction
    try:
        return restriction_to_follow(study)
    except InputError:
        return None


def balance_at_hand(study: Study) -> Balance | None:
    """Return the study's balance, or None if its randomisation is simple or cannot be worked out."""
    try:
        return balance(study)
    except InputError:
        return None


def method_phrase(study: Study) -> str:
    """Return such as "stratified by region and balanced on beds and rurality", or nothing for a simple draw."""
    if (restriction := restriction_in_use(study)) is None:
        return ""
    count, names = len(set(restriction.strata)), [each.name for each in restriction.characteristics]
    strata = f"stratified by {name}" if (name := name_of_strata(study)) else f"stratified in {count:,} strata"
    parts = [strata if count > 1 else "", f"balanced on {listed(names, len(names))}" if names else ""]
    return " and ".join(filter(None, parts))


def randomisation_method(study: Study, *, reveals_allocation: bool) -> list[str]:
    """Return a protocol's paragraphs on how the clusters are, or will be, randomised.

    Unless it `reveals_allocation`, it leaves out the seed and all else that depends on the draw.
    """
    if study.blinded is not None:
        return ["This report is of a blinded copy, which does not hold the draw or how it was made."]
    summary = method_summary(study, reveals_allocation=reveals_allocation)
    drawn = study.design.randomisation if study.design else None
    if drawn is not None and not follows_its_seed(study):
        return [summary]
    found = balance_at_hand(study)
    cautions = [table_caution(study), *(balance_cautions(study, found) if found else ())]
    if not reveals_allocation and found and (found.settled or found.always_together or found.never_together):
        # Naming the clusters would tell something of their switches.
        cautions = [table_caution(study), Caution("The restriction limits some switches, or ties them to others.", "")]
    said = " ".join([summary, *(each.sentence for each in cautions if each)])
    if drawn is None and restriction_in_use(study) is None and table_caution(study):
        return [said]
    return [said, _rule(study, drawn.seed if drawn and reveals_allocation else None)]


def method_summary(study: Study, *, reveals_allocation: bool) -> str:
    """Return what the draw is restricted by, how much it leaves to chance, and how it came out."""
    words, drawn = Vocabulary.of(study), study.design.randomisation if study.design else None
    clusters = f"The {words.cluster.many}{' that are not pinned' if study.scenario.rollout.pinned else ''}"
    if drawn is not None and drawn.seed is None:
        return f"{clusters} were assigned to the sequences outside GSSW."
    found, phrase = balance_at_hand(study), method_phrase(study)
    if drawn is None and not phrase and table_caution(study):
        return f"How the {words.cluster.many} will be randomised is not settled."
    seed = f" with seed {drawn.seed}" if drawn and reveals_allocation else ""
    draw = f"a restricted draw{seed}, {phrase}" if phrase else f"a simple draw{seed}"
    opening = f"{clusters} {'were' if drawn else 'will be'} randomised to the sequences by {draw}."
    if drawn and not follows_its_seed(study):
        return f"{opening} The rollout has changed since, so it is no longer the one that was drawn."
    details = [*_restrictions(study, found), choice_summary(found)] if found else []
    return " ".join(filter(None, [opening, *details, draw_summary(found) if found and reveals_allocation else ""]))


def _restrictions(study: Study, found: Balance) -> list[str]:
    restriction, said = restriction_in_use(study) or Restriction(), []
    if len(set(restriction.strata)) > 1:
        said.append("Each stratum is spread over the switch times as evenly as the design allows.")
    if found.limit is not None:
        among = "every candidate" if found.is_exhaustive else f"a fixed sample of {len(found.scores):,}"
        said.append(
            f"Only the best-balanced {text.percent(restriction.share)} of the candidate allocations are allowed, with "
            f"any that tie: those with a score up to {_score(found.limit)}, judged by {among}. {SCORE}"
        )
    return said


def _rule(study: Study, seed: int | None) -> str:
    words = Vocabulary.of(study)
    if restriction_in_use(study) is not None:
        return (
            "The draw uses SHA-256 hashes of the seed, and takes the first candidate that is allowed. Anyone can "
            f"repeat it from the seed and the table of {words.cluster.many}, by the rule on the page “Randomisation” "
            "of GSSW’s manual."
        )
    return (
        f"To repeat the draw, sort the {words.cluster.many} that are not pinned by the SHA-256 hash of the text "
        f"“{'SEED' if seed is None else seed}:N”, where N is the {words.cluster.one}’s row in the study, and give them "
        "the sequences in order of switching."
    )


def count_text(count: int) -> str:
    """Return a number of allocations, which may be too large to be worth all its digits."""
    if count < 10**9:
        return f"{count:,}"
    exponent = math.floor(math.log10(count))
    return f"{count * 10 // 10**exponent / 10} × 10^{exponent}"


def choice_summary(found: Balance) -> str:
    """Return how many allocations the draw chooses among."""
    is_estimate = found.limit is not None and not found.is_exhaustive
    allowed = round(found.allowed, 2 - len(str(found.allowed))) if is_estimate else found.allowed
    if allowed == found.unrestricted:
        return f"All {count_text(allowed)} possible allocations are allowed, each equally likely."
    return (
        f"{'About ' if is_estimate else ''}{count_text(allowed)} of the {count_text(found.unrestricted)} possible "
        f"allocations {'is allowed' if allowed == 1 else 'are allowed, each equally likely'}."
    )


def draw_summary(found: Balance) -> str:
    """Return how the assignment's balance stands among the candidates, or nothing if it has no score."""
    if found.score is None or found.share_better is None:
        return ""
    better = f"{text.chance(found.share_better)} of the candidates do" if found.share_better else "no candidate does"
    sampled = "" if found.is_exhaustive else " in the sample"
    return f"This allocation’s imbalance score is {_score(found.score)}, and {better} better{sampled}."


def _score(score: float) -> str:
    return text.brief(score) if score >= 0.0001 or not score else "under 0.0001"


def table_caution(study: Study) -> Caution | None:
    """Return why the table of clusters cannot be drawn from, or how it differs from the one that was."""
    words, drawn = Vocabulary.of(study), study.design.randomisation if study.design else None
    if study.set_aside is not None:
        return Caution(
            f"The strata and characteristics of {words.cluster.count(study.set_aside.rows)} are set aside, since there "
            f"are now {study.scenario.clusters:,}.",
            "They come back by themselves with the earlier number. Until then nothing is drawn, and any mean over "
            "assignments is that of a simple draw.",
        )
    if drawn is not None:
        if not has_table_changed_since_draw(study):
            return None
        if drawn.restriction is None:
            return Caution(
                "The draw was a simple one, and did not follow these strata or characteristics.",
                "They were entered after it. To follow them, discard the assignment and draw again.",
            )
        return Caution(
            "The strata, characteristics or sizes have changed since the draw, which followed the earlier ones.",
            "The draw keeps its own copy, from which it can be repeated and by which it is described. To follow the "
            "new ones, discard the assignment and draw again.",
        )
    try:
        restriction = restriction_to_follow(study)
    except InputError as error:
        return Caution(
            f"The {words.cluster.many} cannot be drawn yet: {error.reason}.",
            "Until that is mended, any mean over assignments is that of a simple draw.",
        )
    return None if restriction is None else _idle_column(restriction)


def _idle_column(restriction: Restriction) -> Caution | None:
    """Return a caution about a column that is probably not what was meant."""
    columns = {"the strata": restriction.strata} | {
        f"“{each.name}”": each.values for each in restriction.characteristics
    }
    for name, values in columns.items():
        labels = sorted({value for value in values if isinstance(value, str)})
        folded = [label.casefold().rstrip(".") for label in labels]
        if alike := [f"“{label}”" for label, key in zip(labels, folded, strict=True) if folded.count(key) > 1]:
            return Caution(f"In {name}, {listed(alike)} count as different.", "Labels must match exactly.")
        if values and (len(set(values)) == 1 or len(labels) == len(values)):
            kind = "are the same" if len(set(values)) == 1 else "have a label of their own"
            return Caution(
                f"In {name}, all rows {kind}, so that restricts nothing.", "Every allocation does as well on it."
            )
    return None


def balance_cautions(study: Study, found: Balance) -> list[Caution]:
    """Return each way in which a restriction leaves too little to chance."""
    names, cautions = cluster_names(study), []

    def tie(pairs: Sequence[tuple[int, int]], how: str) -> None:
        named = [f"{names[first - 1]} and {names[second - 1]}" for first, second in pairs[:_MOST_NAMED]]
        others = {1: "", 2: ", like 1 other pair"}.get(len(pairs), f", like {len(pairs) - 1:,} other pairs")
        rest = (
            f" The others{'' if len(pairs) <= _MOST_NAMED else ' include'}: {'; '.join(named[1:])}." if others else ""
        )
        sample = "" if found.is_exhaustive else " That is so in every allowed allocation of the sample."
        why = "Their switches are then not randomised independently, and knowing one tells about the other."
        cautions.append(Caution(f"{named[0]} {how} switch together{others}.", f"{why}{sample}{rest}"))

    if found.is_too_few:
        cautions.append(
            Caution(
                f"The restriction leaves only {found.allowed:,} allocation{'' if found.allowed == 1 else 's'}.",
                f"With under {ENOUGH_ALLOCATIONS}, the allocation is easier to guess, and a randomisation test could "
                "not give a p-value below 0.01.",
            )
        )
    if found.settled:
        settled = listed((names[cluster - 1] for cluster in found.settled), _MOST_NAMED)
        cautions.append(
            Caution(f"The restriction leaves just one switch time for {settled}.", "That is not randomised at all.")
        )
    if found.always_together:
        tie(found.always_together, "always")
    if found.never_together:
        tie(found.never_together, "never")
    return cautions


def unadjusted_variables(study: Study) -> dict[str, bool]:
    """Return what the draw is restricted by and the plan does not adjust for, and whether each is categorical."""
    restriction, plan = restriction_in_use(study) or Restriction(), study.scenario.plan
    variables = {name_of_strata(study) or "stratum": True} if len(set(restriction.strata)) > 1 else {}
    if restriction.share < 1:
        variables |= {
            each.name: each.is_categorical for each in restriction.characteristics if len(set(each.values)) > 1
        }
    adjusted = {_name_key(name) for name in (plan.covariates if plan else ())}
    return {name: is_categorical for name, is_categorical in variables.items() if _name_key(name) not in adjusted}


def _name_key(name: str) -> str:
    return name.casefold().replace("_", " ")


def covariate_advice(study: Study) -> Caution | None:
    if not (names := list(unadjusted_variables(study))):
        return None
    verb, clusters = "restricts" if len(names) == 1 else "restrict", Vocabulary.of(study).cluster.many
    return Caution(
        f"The analysis does not adjust for {listed(names)}, which {verb} the draw.",
        "An analysis that ignores what was balanced tends to overstate its standard error. The trial’s data will need "
        f"a column of each name. Each can cost degrees of freedom, which matters with few {clusters}.",
    )


def balance_columns(found: Balance, *, reveals_allocation: bool = True) -> list[Column]:
    """Return a row for each numeric characteristic, with its means, and for each category, with its shares."""

    def shown(row: Imbalance, value: float | None, sign: str = "") -> Shown:
        if row.level is not None:
            return text.formatted(value or 0.0, f"{sign}z.0%")
        reach = max(map(abs, row.among_candidates)) or abs(row.control or 1)
        return text.formatted(value or 0.0, f"{sign}z,.{min(max(1 - math.floor(math.log10(reach)), 0), 12)}f")

    rows = found.imbalances
    columns = [
        Column.named("Characteristic", (row.name if row.level is None else f"{row.name}: {row.level}" for row in rows))
    ]
    if reveals_allocation and rows[0].difference is not None:
        columns += [
            Column.named("Under\ncontrol", (shown(row, row.control) for row in rows)),
            Column.named("Under\nintervention", (shown(row, row.intervention) for row in rows)),
            Column.named("Difference", (shown(row, row.difference) for row in rows)),
        ]
    ranges = {"Range among\nthe allowed": [row.among_allowed for row in rows]}
    if found.limit is not None:
        ranges["Range among\nall candidates"] = [row.among_candidates for row in rows]
    for heading, ends in ranges.items():
        cells = (between(shown(row, low), shown(row, high)) for row, (low, high) in zip(rows, ends, strict=True))
        columns.append(Column.named(heading, cells))
    return columns


def balance_note(words: Vocabulary) -> str:
    return (
        f"Figures are means, or shares for a category, over each {words.cluster.one} and {words.period.one}. "
        "A difference is intervention less control, and a range holds the central 95% of those differences."
    )


def strata_columns(study: Study) -> list[Column]:
    """Return how many clusters of each stratum have each switch time, once they are assigned."""
    strata, design = (restriction_in_use(study) or Restriction()).strata, study.design
    if design is None or design.randomisation is None or len(strata) != len(design.switch_times):
        return []
    pairs, labels, period = (
        list(zip(strata, design.switch_times, strict=True)),
        sorted(set(strata)),
        Vocabulary.of(study).period,
    )
    return [
        Column.named("Stratum", labels),
        *(
            Column.named(
                "Never" if time > study.scenario.periods else f"{period.capitalised.one} {time}",
                (str(pairs.count((label, time))) for label in labels),
            )
            for time in sorted(set(design.switch_times))
        ),
    ]
