"""How data are analysed: the model that is fitted to them, and the test of its effect."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self, get_args

from pydantic import model_validator

from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import listed, quoted
from gssw_core.foundation.values import NAME, Value, entries
from gssw_core.model.covariance import Variation
from gssw_core.model.estimand import Estimand
from gssw_core.model.family import Family
from gssw_core.model.structure import Structure

Test = Literal["kenward-roger", "satterthwaite", "between-within", "robust", "wald", "known"]
TESTS: tuple[Test, ...] = get_args(Test)
RATIO_TESTS: tuple[Test, ...] = ("between-within", "wald", "known")

_Names = Annotated[tuple[Annotated[str, NAME], ...], entries(0, 50)]


class AnalysisPlan(Value):
    """How the trial will be analysed. With no arguments it is the plan that holds α best.

    Parameters
    ----------
    model
        The random effects to fit, such as "nested". By default they are the scenario's, with a
        cluster-by-period effect whether or not one is assumed.
    test
        "kenward-roger", "satterthwaite", "between-within", "robust", "wald" or "known". The default is
        Kenward-Roger, or between-within for a ratio.
    covariates, categorical
        The columns of the data to adjust for, and those among them whose numbers are codes of categories.
    """

    model: Annotated[str, NAME] | None = None
    test: Test | None = None
    covariates: _Names = ()
    categorical: _Names = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.model is not None:
            Structure.named(self.model)
            if self.test == "known":
                raise InputError("model", "known variances settle the model, so leave it out")
        if len(set(self.covariates)) < len(self.covariates) or "" in self.covariates:
            raise InputError("covariates", "must be distinct names of columns")
        if strays := [name for name in self.categorical if name not in self.covariates]:
            raise InputError("categorical", f"{quoted(strays[0])} is not among the covariates")
        return self


@dataclass(frozen=True)
class Specification:
    """One way to analyse data, be they real or simulated. The variances are estimated unless they are `known`."""

    family: Family
    structure: Structure
    estimand: Estimand
    test: Test
    known: Variation | None = None

    def __post_init__(self) -> None:
        if self.test not in TESTS:
            raise InputError("test", f"must be one of {listed(TESTS)}")
        if self.family.is_ratio and self.test not in RATIO_TESTS:
            raise InputError(
                "test", f"the {self.test} test is for linear models only; for a ratio, use between-within or wald"
            )
        if (self.test == "known") != (self.known is not None):
            raise InputError("test", 'planned variances go with the test "known", and with no other')

    @property
    def method(self) -> Literal["planned", "reml", "ml"]:
        """Where the variances come from."""
        return "planned" if self.known is not None else "ml" if self.family.is_ratio else "reml"


def default_test(family: Family) -> Test:
    """Return the test that holds α best with few clusters."""
    return "between-within" if family.is_ratio else "kenward-roger"


def unplanned_test(family: Family) -> Test:
    """Return the test of a fit that follows no plan and names none."""
    return "between-within" if family.is_ratio else "satterthwaite"
