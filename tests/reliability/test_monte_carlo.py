import tracemalloc

import pytest
from scipy import stats

from failpath.models import LoadSharingBundle
from failpath.reliability import RandomVariable, SNCurve, monte_carlo

# An exponential resistance has no memory, so the race is a Markov chain with a closed form.
MEMORYLESS = SNCurve(years=2, exponent=3, log_a=12, miner_sum=RandomVariable("exponential", 1))


def pair(load_kn):
    return LoadSharingBundle([[1000, 1000]], load_range_kn=load_kn, cycles_per_year=1e6)


def test_two_bars_match_their_markov_chain():
    result = monte_carlo(pair(80), MEMORYLESS, samples=400_000)
    first, second = 2 * 40**3 / 1e6, 80**3 / 1e6

    def collapsed(years):
        return (second * stats.expon.cdf(first * years) - first * stats.expon.cdf(second * years)) / (
            second - first
        )

    assert result.lower < collapsed(2) < result.upper
    assert result.upper - result.lower == pytest.approx(2 * 1.96 * result.standard_error, rel=0.01)
    assert dict(result.by_year) == pytest.approx({1: collapsed(1), 2: collapsed(2)}, rel=0.02)
    assert result.first_failure_probability == pytest.approx(stats.expon.cdf(2 * first), rel=0.01)
    assert {path.members for path in result.paths} == {("1", "2"), ("2", "1")}


def test_no_collapse_still_gives_an_upper_bound():
    result = monte_carlo(pair(0), MEMORYLESS, samples=1000)
    assert (result.probability, result.reliability_index) == (0, None)
    assert result.upper == pytest.approx(1 - 0.025 ** (1 / 1000))


def test_memory_does_not_grow_with_the_samples():
    peaks = []
    for samples in (2_000_000, 6_000_000):
        tracemalloc.start()
        monte_carlo(pair(20), MEMORYLESS, samples=samples)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert max(peaks) < 6_000_000 * 2 * 8 / 4
