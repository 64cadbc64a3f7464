"""Logistic and Poisson mixed models, by maximum likelihood with the Laplace approximation."""

from gssw_core.estimation.generalised.many_trials import fit_event_trials
from gssw_core.estimation.generalised.one_trial import EventFit, fit_events
from gssw_core.estimation.generalised.rows import EventRows

__all__ = ["EventFit", "EventRows", "fit_event_trials", "fit_events"]
