"""How a design fares when the variation, the effect or the conduct of the trial is not as assumed."""

from collections.abc import Iterable, Iterator
from itertools import product

from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.simulation.assumptions import Assumption, further_assumptions, own_assumptions, side_of_grid
from gssw_core.simulation.what_if import SensitivityCase, Setting, WhatIf


@checking_kinds
def sensitivity(
    scenario: Scenario,
    design: Design,
    *,
    further: bool = False,
    replicates: int | None = None,
    checkpoint: Checkpoint = carry_on,
) -> tuple[SensitivityCase, ...]:
    """Vary each assumption in turn, with the design as it is.

    Parameters
    ----------
    scenario, design
        The trial and its design.
    further
        In place of the scenario's own ICC, correlations and SD, vary what its model may leave out: a decay, an
        effect that differs between clusters, turnover in a cohort, and an effect that builds up or fades. Then
        vary what may go otherwise in practice: the control rate, recruitment, and clusters that drop out or switch
        late.
    replicates
        The trials in each case, if the analysis estimates the variances and so has to be simulated. With 0 those
        error rates are left out.
    checkpoint
        Called often. It may raise to abandon the work.

    Returns
    -------
    tuple of SensitivityCase
        By parameter, in increasing order of value.

    Raises
    ------
    InputError
        If the design does not suit the scenario, or the variation is a covariance function.
    """
    return tuple(departures(scenario, design, further=further, replicates=replicates, checkpoint=checkpoint))


def departures(
    scenario: Scenario,
    design: Design,
    *,
    further: bool = False,
    replicates: int | None = None,
    checkpoint: Checkpoint = carry_on,
) -> Iterator[SensitivityCase]:
    """Yield the cases of `sensitivity` one at a time."""
    what_if = WhatIf(scenario, design, replicates)
    for setting in settings_of(further_assumptions(scenario, design) if further else own_assumptions(scenario)):
        case = what_if.case(setting, checkpoint=checkpoint)
        if further or not case.refusal:
            yield case


def settings_of(assumptions: Iterable[Assumption]) -> list[Setting]:
    """Return each parameter with each of its values."""
    return [(each.parameter, value) for each in assumptions for value in each.values]


@checking_kinds
def sensitivity_grid(
    scenario: Scenario,
    design: Design,
    rows: str,
    columns: str,
    *,
    row_values: Iterable[float] | None = None,
    column_values: Iterable[float] | None = None,
    replicates: int | None = None,
    checkpoint: Checkpoint = carry_on,
) -> tuple[SensitivityCase, ...]:
    """Vary two assumptions at once, with the design as it is.

    Parameters
    ----------
    scenario, design
        The trial and its design.
    rows, columns
        Two of the parameters that a SensitivityCase can have, such as "control" and "recruitment".
    row_values, column_values
        Up to 12 values of each. By default there are up to 5. A share recruited is rounded to give a whole m.
    replicates, checkpoint
        As in `sensitivity`.

    Returns
    -------
    tuple of SensitivityCase
        Row by row, in increasing order of value. `parameter` and `value` are the row's, and `second` is the column's.

    Raises
    ------
    InputError
        If the design does not suit the scenario, a parameter does not apply to it, or a value is out of range.
    """
    what_if = WhatIf(scenario, design, replicates)
    settings = grid_settings(scenario, design, rows, columns, row_values, column_values)
    return tuple(what_if.case(first, second, checkpoint=checkpoint) for first, second in settings)


def grid_settings(
    scenario: Scenario,
    design: Design,
    rows: str,
    columns: str,
    row_values: Iterable[float] | None = None,
    column_values: Iterable[float] | None = None,
) -> list[tuple[Setting, Setting]]:
    """Return the pairs of settings in a grid, row by row."""
    down = side_of_grid(scenario, design, rows, row_values, "row")
    across = side_of_grid(scenario, design, columns, column_values, "column")
    if rows == columns:
        raise InputError("columns", "the two assumptions must differ")
    if {rows, columns} == {"late_switch", "late_as_randomised"}:
        raise InputError("columns", "a late cluster is analysed either as it switched or as randomised, and not both")
    return list(product(settings_of([down]), settings_of([across])))
