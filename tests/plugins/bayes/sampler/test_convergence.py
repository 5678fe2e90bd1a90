import numpy as np
import pytest

from fishkit_plugins.bayes.sampler.convergence import diagnose


def autoregression(correlation, length=20_000):
    chains = np.random.default_rng(0).standard_normal((length, 4))
    for i in range(1, length):
        chains[i] += correlation * chains[i - 1]
    return chains.T


@pytest.mark.parametrize("correlation", [-0.3, 0.0, 0.8])
def test_the_effective_size_of_an_autoregression_is_its_closed_form(correlation):
    chains = autoregression(correlation)
    found = diagnose(np.exp(chains))
    assert found["ess_bulk"] == pytest.approx(chains.size * (1 - correlation) / (1 + correlation), rel=0.1)
    assert found["rhat"] < 1.005


@pytest.mark.parametrize(
    "spoil",
    [
        lambda chains: chains + np.array([[0], [0], [0], [1]]),
        lambda chains: chains * np.array([[1], [1], [1], [3]]),
        lambda chains: chains + np.linspace(0, 2, chains.shape[1]),
        lambda chains: 0 * chains,
    ],
    ids=["apart", "wider", "drifting", "stuck"],
)
def test_rhat_notices_chains_that_have_not_mixed(spoil):
    assert diagnose(spoil(autoregression(0.0, 1000)))["rhat"] > 1.05
