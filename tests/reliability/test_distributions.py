import numpy as np
import pytest
from scipy import stats

from failpath.reliability import RandomVariable
from failpath.reliability.distributions import DISTRIBUTIONS, split_lognormal


def variable(name):
    return RandomVariable(name, 2.5, cov=1 if name == "exponential" else 0.3)


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_the_quantiles_have_the_given_moments(name):
    z = np.linspace(-10, 10, 4001)
    weights = stats.norm.pdf(z) * (z[1] - z[0])
    values = variable(name).from_standard_normal(z)
    assert weights @ values == pytest.approx(2.5)
    assert np.sqrt(weights @ (values - 2.5) ** 2) == pytest.approx(variable(name).std)


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_the_samples_follow_the_quantiles(name):
    samples = variable(name).sample(np.random.default_rng(0), (200_000,))
    z = np.array([-2.0, -0.5, 0.7, 2.0])
    below = (samples[:, None] < variable(name).from_standard_normal(z)).mean(axis=0)
    assert below == pytest.approx(stats.norm.cdf(z), abs=0.004)


def test_the_far_tails_keep_their_digits():
    tails = variable("exponential").from_standard_normal(np.array([-9.0, 9.0]))
    exact = [stats.expon.ppf(stats.norm.cdf(-9), scale=2.5), stats.expon.isf(stats.norm.sf(9), scale=2.5)]
    assert tails == pytest.approx(exact, rel=1e-10, abs=0)


def test_a_split_lognormal_keeps_its_moments_and_has_the_correlation():
    own, shared = split_lognormal(variable("lognormal"), 0.6)
    generator = np.random.default_rng(1)
    pairs = own.sample(generator, (2, 200_000)) * shared.sample(generator, (200_000,))
    assert (pairs.mean(), pairs.std()) == pytest.approx((2.5, 0.75), rel=0.01)
    assert np.corrcoef(np.log(pairs))[0, 1] == pytest.approx(0.6, abs=0.01)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("normal", {"mean": 1, "cov": -0.1}, "0 or more"),
        ("normal", {"mean": 1, "cov": 0.1, "std": 0.1}, "keep one"),
        ("gumbel", {"mean": 1}, "add cov or std"),
        ("lognormal", {"mean": 0, "cov": 0.1}, "above 0"),
        ("exponential", {"mean": 1, "cov": 0.5}, "cov of 1"),
        ("normal", {"mean": np.nan, "cov": 0.5}, "finite"),
        ("cauchy", {"mean": 1, "cov": 0.5}, "unknown"),
    ],
)
def test_bad_variables_are_refused(name, arguments, message):
    with pytest.raises(ValueError, match=message):
        RandomVariable(name, **arguments)
