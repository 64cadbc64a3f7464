import pytest

from gssw_core import InputError, Scenario
from gssw_core.foundation.values import check_known

KEYS = list(Scenario.model_fields)


@pytest.mark.parametrize(
    ("key", "meant"),
    [
        ("wieghts", "weights"),
        ("Alpha", "alpha"),
        ("alhpa", "alpha"),
        ("bta", "beta"),
        ("bindingFutility", "binding_futility"),
        ("futility_binding", "binding_futility"),
        ("transition", "transition_periods"),
        ("n_clusters", "clusters"),
        ("analysis", "analyses"),
        ("var", "variance"),
    ],
)
def test_a_close_key_is_suggested(key, meant):
    with pytest.raises(InputError, match=f'the nearest is "{meant}"'):
        check_known(key, KEYS)


@pytest.mark.parametrize("key", ["colour", "power", "notes", "sponsor", "seed", "icc", "data", "author", "x", "", "_"])
def test_an_unrelated_key_is_not(key):
    with pytest.raises(InputError, match="is not a known key; the keys are clusters, periods, "):
        check_known(key, KEYS)
