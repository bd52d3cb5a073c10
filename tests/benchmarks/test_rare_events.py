"""The time to a 3% interval for the chance that ten unit exponentials sum to over 60, which is 2.9e-16."""

import pytest
from scipy import stats

import satcount


@pytest.mark.parametrize("method", ["splitting", "ce", "variance", "minxent"])
def test_gamma_tail(benchmark, method):
    arguments = lambda x: x.sum(axis=1), 60, [stats.expon()] * 10
    result = benchmark.pedantic(satcount.rare_event, arguments, {"method": method, "epsilon": 0.03})
    benchmark.extra_info["ratio to the truth"] = ratio = result.count / stats.gamma.sf(60, 10)
    assert result.converged
    assert ratio == pytest.approx(1, abs=0.05)
