"""Standard errors and times of year: used, or said to be unused."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import fishkit
from fishkit import CatchSeries, Index, Observations
from simulation import TRUTH, contrast, stock
from support import codes


def fit(series, **keys):
    class Source(fishkit.StepKind):
        name, provides = "made", (CatchSeries,)

        def run(self, options, context):
            return fishkit.Result(products=[series])

    return fishkit.run({"made": {"it": {}}, "fit": {"it": keys}}, plugins=[Source()])["fit.it"]


def series_of(data, values=None, **index):
    values = data["catch"] / data["effort"] if values is None else values
    return CatchSeries(data["year"], data["catch"], indices=[Index("index", values, **index)])


@pytest.mark.parametrize("seed", range(4))
def test_mle_weighs_by_standard_errors_as_a_plain_likelihood_does(seed):
    rng = np.random.default_rng(seed)
    se, data = rng.choice([0.03, 0.1, 0.5], 30), stock(noise=0, discrete=True)
    logs = np.log(data["catch"] / data["effort"]).to_numpy() + rng.normal(0, np.hypot(se, 0.05 * seed))

    def cost(x):
        r, K, biomass, q = np.exp(x[:4])
        path = []
        for catch in data["catch"]:
            path.append(biomass)
            biomass = max(biomass + r * biomass * (1 - biomass / K) - catch, 1)
        return -stats.norm.logpdf(logs, np.log(q * np.array(path)), np.hypot(se, x[4])).sum()

    result = fit(series_of(data, np.exp(logs), se=se), dynamics="discrete")
    start = [*np.log([TRUTH[name] for name in ("r", "K", "B0", "q")]), 0.1]
    best = optimize.minimize(cost, start, method="Nelder-Mead", options={"xatol": 1e-5, "maxfev": 4000})
    assert result.values["nll"] == pytest.approx(best.fun, abs=1e-4)
    assert [result.values[name] for name in ("r", "K", "B0", "q")] == pytest.approx(
        np.exp(best.x[:4]), rel=2e-3
    )
    assert "se-ignored" not in codes(result)


def test_equal_standard_errors_below_the_scatter_change_nothing():
    plain, equal = (fit(series_of(stock(), se=se)).tables["intervals"] for se in (None, np.full(30, 0.02)))
    assert equal[["estimate", "lower", "upper"]].to_numpy() == pytest.approx(
        plain[["estimate", "lower", "upper"]].to_numpy(), rel=1e-4, nan_ok=True
    )


@pytest.mark.parametrize(
    "keys", [{"objective": "catch-rss"}, {"estimator": "ols-fox"}, {"estimator": "equilibrium"}]
)
def test_a_fit_says_what_it_cannot_use(keys):
    said = {"se-ignored", "timing-ignored"}
    assert said <= codes(fit(series_of(stock(), se=np.linspace(0.1, 0.3, 30), timing=0.8), **keys))
    assert not said & codes(fit(series_of(stock()), **keys))


@pytest.mark.parametrize("timing", [0.0, 0.25, 0.8])
def test_mle_sees_an_index_at_its_time_of_year(timing):
    biomass, seen = TRUTH["B0"], []
    for f in contrast() * TRUTH["r"] / 2:
        path = integrate.odeint(lambda b, _, f=f: b * (0.5 * (1 - b / 1e4) - f), biomass, [0, timing, 1])
        seen.append(path[1, 0])
        biomass = path[2, 0]
    timed, untimed = (fit(series_of(stock(), seen, timing=given)).values for given in (timing, None))
    assert (timed["r"], timed["K"]) == pytest.approx((TRUTH["r"], TRUTH["K"]), rel=1e-3)
    assert untimed["rss"] > 100 * timed["rss"]


def test_an_index_after_the_last_catch_is_named():
    data = stock()
    values = (data["catch"] / data["effort"]).to_numpy()
    detail = Observations(np.arange(1995, 2026) + 0.5, np.append(values, 0.6))
    result = fit(series_of(data, timing=0.5, detail=detail))
    assert "2025" in next(w.message for w in result.warnings if w.code == "index-after-catch")
