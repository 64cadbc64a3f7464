"""Any group sequential test, given its information levels. Nothing here knows of clusters."""

from gssw_core.sequential.problem import BoundaryProblem, exceeds
from gssw_core.sequential.spending import Family, spending_boundaries
from gssw_core.sequential.spending_drift import spending_test_with_power

__all__ = ["BoundaryProblem", "Family", "exceeds", "spending_boundaries", "spending_test_with_power"]
