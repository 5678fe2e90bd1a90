import numpy as np
import pytest

from fishkit import Prior


@pytest.mark.parametrize(
    "prior",
    [
        Prior.plausible(0.2, 0.8, upper=0.7),
        Prior("lognormal", 2, 0.5, -0.5, 9, -1),
        Prior("beta", 2, 5, lower=0.1, upper=1),
        Prior("inverse-gamma", 3, 1, lower=0.3),
        Prior("uniform", lower=0.2, upper=3),
        Prior("log-uniform", lower=0.2, upper=3),
    ],
)
def test_the_density_is_the_slope_of_the_distribution(prior):
    values = prior.quantile([0.1, 0.5, 0.9])
    slopes = (prior.cdf(values + 1e-6) - prior.cdf(values - 1e-6)) / 2e-6
    assert np.exp(prior.log_density(values)) == pytest.approx(slopes, rel=1e-6)
    assert prior.log_density(prior.lower - 0.01) == -np.inf
