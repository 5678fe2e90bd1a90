import pickle
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import fishkit
from support import codes

REGISTRY = fishkit.Registry()
FUTURE = np.arange(2100, 2110)


def effort_step(effort=None, plugins=REGISTRY, **keys):
    """Data end in 2099."""
    scenario = {"effort": {"e": keys}}
    if effort is not None:
        frame = pd.DataFrame({"year": np.arange(2100 - len(effort), 2100), "catch": 1.0, "effort": effort})
        scenario["data"] = {"d": {"file": frame}}
    return fishkit.run(scenario, plugins=plugins)["effort.e"]


def draw(result, draws=1, years=FUTURE):
    return result.product(fishkit.EffortModel).draw(years, draws, np.random.default_rng(0))


def noisy(count, seed=0):
    return np.random.default_rng(seed).uniform(50, 150, count)


@pytest.mark.parametrize("count", [16, 17])
def test_the_periodogram_is_the_fourier_transform(count):
    effort = noisy(count)
    table = effort_step(effort, generator="spectral").tables["periodogram"]
    transform = np.fft.rfft(np.roll(effort, 1))[1:] * 2 / count  # The roll puts t = 1 first.
    transform[-1] /= 2 - count % 2
    np.testing.assert_allclose(table["cosine"], transform.real, atol=1e-9)
    np.testing.assert_allclose(table["sine"], -transform.imag, atol=1e-9)


@pytest.mark.parametrize("count", [12, 13])
def test_every_harmonic_replays_the_past_and_is_warned_of(count):
    effort = noisy(count)
    result = effort_step(effort, generator="spectral", harmonics=count // 2)
    np.testing.assert_allclose(draw(result)[0], effort[:10])
    assert result.values["residual_df"] == 0
    assert codes(result) == {"spectral-repeats-past", "few-residual-df"}


def test_default_harmonics_leave_enough_freedom():
    for count in (8, 10, 30):
        assert codes(effort_step(noisy(count), generator="spectral")) == {"spectral-repeats-past"}


def test_cycles_are_recovered_across_missing_years():
    t = np.arange(1, 25)
    effort = 100 + 30 * np.sin(2 * np.pi * t / 8) - 12 * np.cos(2 * np.pi * t / 3)
    effort[[4, 13]] = np.nan
    result = effort_step(effort, generator="spectral", harmonics=2)
    terms = result.tables["terms"][["frequency", "sine", "cosine"]]
    np.testing.assert_allclose(terms, [[1 / 8, 30, 0], [1 / 3, 0, -12]], atol=1e-9)
    assert result.values["mean"] == pytest.approx(100)


def test_origin_changes_the_terms_but_not_the_forecast():
    usual, moved = (effort_step(noisy(20), generator="spectral", **keys) for keys in ({}, {"origin": 2003}))
    assert not np.allclose(usual.tables["terms"]["sine"], moved.tables["terms"]["sine"])
    np.testing.assert_allclose(draw(usual), draw(moved))


def test_stated_terms_need_no_data():
    terms = [{"frequency": 0.25, "sine": 4, "cosine": 1}]
    result = effort_step(generator="spectral", terms=terms, mean=10, origin=2100)
    np.testing.assert_allclose(draw(result)[0, :4], [14, 9, 6, 11])


def test_constant_is_the_mean_of_the_last_known_years():
    effort = [900, 10, 20, np.nan, 60]
    assert (draw(effort_step(effort), 3) == 30).all()
    assert (draw(effort_step(effort, recent=2)) == 40).all()


def test_values_follow_their_origin_and_the_last_holds_with_a_warning():
    result = effort_step(generator="values", values=[1, 2, 3], origin=2099)
    model = result.product(fishkit.EffortModel)
    assert draw(result)[0].tolist() == [2] + [3] * 9
    assert "2102–2109" in next(model.caveats(FUTURE)).message
    assert not list(model.caveats(FUTURE[:2]))
    with pytest.raises(fishkit.StepError, match="begin in 2099"):
        draw(result, years=FUTURE - 5)


@pytest.mark.parametrize("recent", [None, 6])
def test_trend_is_the_least_squares_line(recent):
    effort, used = noisy(20) + 9 * np.arange(20), recent or 20
    line, (squares,), *_ = np.polyfit(np.arange(2100 - used, 2100), effort[-used:], 1, full=True)
    result = effort_step(effort, generator="trend", recent=recent)
    np.testing.assert_allclose(result.product(fishkit.EffortModel).expected(FUTURE), np.polyval(line, FUTURE))
    assert result.values["sd"] == pytest.approx(np.sqrt(squares / (used - 2)))


def test_autoregression_recovers_its_truth_and_forecasts_by_the_closed_form():
    effort = [500.0]
    for shock in np.random.default_rng(1).normal(0, 20, 899):
        effort.append(500 + 0.7 * (effort[-1] - 500) + shock)
    result = effort_step(effort, generator="autoregressive")
    mean, phi, sd = (result.values[name] for name in ("mean", "persistence", "sd"))
    assert (mean, phi, sd) == (
        pytest.approx(500, abs=7),
        pytest.approx(0.7, abs=0.07),
        pytest.approx(20, abs=1.5),
    )
    for years in (FUTURE, FUTURE + 3):
        drawn, ahead = draw(result, 40_000, years), years - 2099
        np.testing.assert_allclose(drawn.mean(axis=0), mean + phi**ahead * (effort[-1] - mean))
        spread = sd * np.sqrt((1 - phi ** (2 * ahead)) / (1 - phi**2))
        np.testing.assert_allclose(drawn.std(axis=0), spread, rtol=0.02)


def test_growing_effort_does_not_explode_an_autoregression():
    result = effort_step(1.3 ** np.arange(20), generator="autoregressive")
    assert "effort-not-stationary" in codes(result)
    assert draw(result, 100).mean(axis=0).max() <= 1.3**19


@pytest.mark.parametrize("generator", ["spectral", "constant", "trend", "autoregressive"])
def test_draws_are_never_negative_scale_with_units_and_pickle(generator):
    effort = np.linspace(30, 1, 15) * noisy(15) / 100
    small, large = (effort_step(effort * k, generator=generator, sd=10.0 * k) for k in (1, 1e6))
    drawn = draw(pickle.loads(pickle.dumps(fishkit.Result(products=small.products))), 501)
    assert drawn.shape == (501, 10) and drawn.min() == 0 < drawn.max()
    np.testing.assert_allclose(draw(large, 501), drawn * 1e6, atol=1e-3)


@pytest.mark.parametrize("generator", ["spectral", "constant", "trend", "autoregressive"])
def test_unchanging_effort_stays_unchanged(generator):
    np.testing.assert_allclose(draw(effort_step([0.1] * 12, generator=generator), 5), 0.1)


@pytest.mark.parametrize(
    ("effort", "keys", "said"),
    [
        (noisy(9), {"generator": "spectral", "harmonics": 5}, "at most 4 harmonics"),
        (noisy(9), {"generator": "spectral", "harmonics": 1, "terms": []}, "Remove one"),
        (None, {"generator": "spectral", "terms": [], "mean": 1}, "add `origin`"),
        (None, {"generator": "trend"}, "needs a step"),
        (None, {"generator": "values", "values": [1, -1]}, "greater than or equal to 0"),
        (None, {"generator": "values"}, "'values' is needed"),
    ],
)
def test_wrong_keys_are_explained(effort, keys, said):
    with pytest.raises(fishkit.InputError, match=said):
        effort_step(effort, **keys)


def test_too_few_years_fail_with_a_remedy():
    with pytest.raises(fishkit.StepError, match=r"at least 3.*Add years"):
        effort_step([1.0, 2.0], generator="trend")


@dataclass
class Halving(fishkit.EffortModel):
    last: float

    def expected(self, years):
        return self.last * 0.5 ** (years - 2099.0)


class Buyback(fishkit.EffortGenerator):
    name = "buyback"

    def generate(self, series, options, context):
        return Halving(series.fishing_effort()[-1])


def test_a_third_party_generator_needs_only_expected_effort():
    result = effort_step([4.0, 8.0], plugins=[Buyback()], generator="buyback")
    assert result.tables["forecast"]["median"][:3].tolist() == [4, 2, 1]
    assert (result.values["mean"], result.values["sd"]) == (6, 0)
