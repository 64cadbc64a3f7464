"""Builds the design report's section on the rollout and the randomisation, with or without the allocation."""

from gssw_core import Study
from gssw_desktop.report import planned_trial
from gssw_desktop.report.content import Block, Paragraph, Section, prose
from gssw_desktop.report.protocol import Protocol
from gssw_desktop.report.restriction_tables import restriction_tables
from gssw_desktop.wording import blinding_text
from gssw_desktop.wording import randomisation_summaries as summaries
from gssw_desktop.wording.vocabulary import Vocabulary

_HEADING = "Rollout and randomisation"


def allocation_notice(study: Study, *, is_concealed: bool) -> str:
    """Return whether the report tells which cluster switches when."""
    cluster = Vocabulary.of(study).cluster
    if is_concealed:
        return f"This report does not show which {cluster.one} switches when."
    if study.blinded is not None:
        return f"{blinding_text.IS_BLINDED} {blinding_text.LATER_SWITCHES}"
    if study.design is not None and study.design.randomisation is not None:
        return "This report reveals the allocation, so keep it from anyone who must not yet know."
    but = ", except for those that are pinned" if study.scenario.rollout.pinned else ""
    return f"Which {cluster.one} switches when is still to be drawn at random{but}."


def rollout_section(protocol: Protocol) -> Section:
    study, is_assigned = protocol.study, protocol.design.randomisation is not None
    blocks: list[Block] = [
        *map(Paragraph, summaries.randomisation_method(study, reveals_allocation=True)),
        planned_trial.sequences_table(study),
    ]
    if is_assigned and planned_trial.can_name_rows(study.scenario):
        blocks.append(planned_trial.rollout_picture(study, protocol.design, is_assigned=True))
    blocks += restriction_tables(study, reveals_allocation=True)
    return Section(_HEADING, blocks)


def concealed_rollout_section(protocol: Protocol, real: Study) -> Section:
    """Return the section with no allocation. Of the `real` study it tells only the method of randomisation."""
    cluster = protocol.words.cluster
    pins = real.scenario.rollout.pinned if real.blinded is None else ()  # a blinded copy pins those that have switched
    allowed = "all assignments" if protocol.scenario.restriction is None else "the allowed assignments"
    method = summaries.randomisation_method(real, reveals_allocation=False)
    left_out = prose(
        f"The switch of {cluster.count(len(pins))} was fixed in advance and not drawn." if pins else "",
        f"To keep the allocation concealed, this report leaves out the names of the {cluster.many}, "
        "which has which size or stratum, the seed of the draw, any pins, and any stored simulations.",
        f"Its figures are means over {allowed} of the unequal {cluster.many} to the sequences, "
        "so they can differ from those of the assignment that is drawn."
        if protocol.scenario.model.cells.has_unequal_sizes
        else "",
        "The script lists the switches and any sizes each in increasing order, so its rows are not the allocation.",
    )
    return Section(_HEADING, [*map(Paragraph, method), left_out, planned_trial.sequences_table(protocol.study)])
