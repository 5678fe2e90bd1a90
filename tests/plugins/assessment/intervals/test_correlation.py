import numpy as np
import pytest
from scipy.signal import lfilter

import fishkit
from fishkit_plugins.assessment.intervals import bootstrap, correlation
from simulation import TRUE_MSY, TRUTH, contrast, stock
from support import codes, fit_to

KEYS = {"dynamics": "discrete", "starts": 3}


def persistent(seed, memory=0.7, sd=0.1):
    errors = lfilter([np.sqrt(1 - memory**2)], [1, -memory], np.random.default_rng(seed).normal(0, sd, 60))
    data = stock(noise=0, f_fmsy=np.tile(contrast(25), 2), discrete=True)
    return data.assign(effort=data["effort"] * np.exp(errors[10:]))


def interval(result, name="msy"):
    return result.tables["intervals"].set_index("name").loc[name, ["lower", "upper"]].to_numpy(float)


def test_independent_residuals_of_a_smooth_fit_are_seldom_called_correlated():
    trend = np.vander(np.linspace(-1, 1, 30), 4)
    noise = np.random.default_rng(0).normal(size=(30, 2000))
    residuals = noise - trend @ np.linalg.lstsq(trend, noise)[0]
    assert 0.02 < np.mean([correlation.correlation([column], 4) > 0 for column in residuals.T]) < 0.07


def test_widened_intervals_cover_the_truth_far_more_often(monkeypatch):
    registry = fishkit.Registry()

    def coverage():
        limits = np.array(
            [interval(fit_to(persistent(seed), plugins=registry, **KEYS)) for seed in range(40)]
        )
        return np.mean((limits[:, 0] < TRUE_MSY) & (limits[:, 1] > TRUE_MSY))

    widened = coverage()
    monkeypatch.setattr(correlation, "correlation", lambda *_: 0.0)
    assert (widened >= 0.8, widened >= coverage() + 0.15) == (True, True)


@pytest.mark.parametrize(
    "keys", [{}, {"bootstrap": 300}, {"profile": True}], ids=["hessian", "bootstrap", "profile"]
)
def test_every_kind_of_interval_widens_and_the_estimate_stays(keys, monkeypatch):
    data = persistent(0, sd=0.02)[:24]
    wide = fit_to(data, **KEYS, **keys)
    monkeypatch.setattr(correlation, "correlation", lambda *_: 0.0)
    narrow = fit_to(data, **KEYS, **keys)
    assert codes(wide) - codes(narrow) == {"correlated-residuals"}
    for name in ("msy", "b_bmsy", "f_fmsy"):
        assert wide.values[name] == narrow.values[name]
        assert np.ptp(interval(wide, name)) > 1.3 * np.ptp(interval(narrow, name))


def test_a_fit_with_nothing_to_widen_is_doubtful():
    class Told(fishkit.Estimator):
        name = "told"

        def estimate(self, *_):
            return fishkit.Estimate(TRUTH)

    result = fit_to(persistent(0), plugins=[Told()], estimator="told", dynamics="discrete")
    assert [reason.code for reason in result.product(fishkit.Fit).reasons] == ["correlated-residuals"]


@pytest.mark.parametrize("estimator", ["mle", "ols-schnute"])
def test_a_bootstrap_in_many_batches_agrees_with_one_in_a_single_batch(estimator, monkeypatch):
    whole = fit_to(stock(), estimator=estimator, bootstrap=200)
    monkeypatch.setattr(bootstrap, "_BATCH_NUMBERS", 9000)
    parts = fit_to(stock(), estimator=estimator, bootstrap=200)
    drawn = parts.product(fishkit.Fit).draws.parameters["K"]
    assert len(set(drawn)) == len(drawn) == 200 - parts.values["bootstrap_failed"]
    assert interval(parts) == pytest.approx(interval(whole), rel=0.05)


def test_a_bootstrap_that_cannot_fit_in_memory_is_refused_at_once():
    with pytest.raises(fishkit.StepError, match="Lower `bootstrap`"):
        fit_to(stock(f_fmsy=contrast(1000)), bootstrap=100_000)
