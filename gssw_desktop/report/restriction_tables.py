"""Tabulates what a restricted draw follows, and how well it balances the clusters."""

from gssw_core import Study
from gssw_core.data import text_of
from gssw_core.study import name_of_strata
from gssw_desktop.editing.matrix_text import cluster_names
from gssw_desktop.report.content import Table
from gssw_desktop.wording import randomisation_summaries as summaries
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.wording.vocabulary import Vocabulary

_MOST_COLUMNS = 5  # of values, in one table


def restriction_tables(study: Study, *, reveals_allocation: bool) -> list[Table]:
    """Return the values from which the draw can be repeated, and its balance. A simple draw has none."""
    restriction, found, words = (
        summaries.restriction_in_use(study),
        summaries.balance_at_hand(study),
        Vocabulary.of(study),
    )
    if restriction is None or found is None:
        return []
    clusters = [
        Column.named("Row", map(str, range(1, restriction.rows + 1))),
        Column.named(words.cluster.capitalised.one, cluster_names(study)),
    ]
    values = [Column.named(name_of_strata(study) or "Stratum", restriction.strata)] if restriction.strata else []
    values += [Column.named(each.name, map(text_of, each.values)) for each in restriction.characteristics]
    parts = ([*clusters, *values[first : first + _MOST_COLUMNS]] for first in range(0, len(values), _MOST_COLUMNS))
    balance = summaries.balance_columns(found, reveals_allocation=reveals_allocation)
    return [
        *(Table("What restricts the randomisation", part, range(len(part))) for part in parts),
        Table("Balance between the conditions", balance, note=summaries.balance_note(words)),
    ]
