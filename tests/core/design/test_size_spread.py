import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from gssw_core import InputError, spread_sizes


@given(st.integers(2, 1000), st.floats(0.1, 1e5), st.floats(0, 0.99))
def test_sizes_have_the_mean_and_cv_that_were_asked_for(clusters, mean, cv):
    sizes = np.array(spread_sizes(clusters, mean, cv))
    assert len(sizes) == clusters
    assert (sizes.mean(), sizes.std() / sizes.mean()) == pytest.approx((mean, cv), rel=1e-9, abs=1e-9)


def test_sizes_are_log_normal_quantiles():
    slope, _ = line = np.polyfit(
        scores := norm.ppf(np.arange(1, 2000, 2) / 2000), logs := np.log(spread_sizes(1000, 40, 0.5)), 1
    )
    assert np.polyval(line, scores) == pytest.approx(logs)
    assert slope == pytest.approx(np.sqrt(np.log(1 + 0.5**2)), rel=0.01)


def test_a_cv_that_so_few_clusters_cannot_have_is_refused_with_the_limit():
    with pytest.raises(InputError, match=r"at most 0\.99 with 2 clusters"):
        spread_sizes(2, 40, 1.2)
