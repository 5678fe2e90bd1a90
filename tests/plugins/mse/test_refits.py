"""Rules that refit a model at each decision."""

import numpy as np
import pandas as pd
import pytest

import fishkit
from simulation import stock
from support import codes, fit_to, run_on


class Recorder(fishkit.HarvestRule):
    """Takes a fixed catch, and keeps the last data with what the refit made of them."""

    name = "recorder"
    needs = ("fit",)

    def limit(self, seen, options):
        self.seen, self.found = seen, (seen.b_bmsy, seen.catch_at(1.0), seen.catch_at(1.0, 35))
        return 1000


def test_without_error_a_refitted_rule_is_the_perfect_yardstick(exact):
    step = {"rules": ["fmsy"], "years": 8, **exact}
    years = run_on(stock(noise=0), fit={"f": {}}, mse={"it": step})["mse.it"].tables["years"].groupby("rule")
    assert years.get_group("fmsy")["catch"].tolist() == pytest.approx(
        years.get_group("perfect-fmsy")["catch"].tolist(), rel=1e-4
    )


@pytest.mark.parametrize(
    "keys",
    [{}, {"model": "fox", "dynamics": "discrete"}, {"objective": "catch-rss"}, {"estimator": "ols-cyp"}],
)
def test_a_refit_gives_what_advice_would_from_the_same_data(keys):
    rule = Recorder()
    step = {"fit": "fit.truth", "rules": {"recorder": {"fit": "fit.own"}}, "years": 6, "replicates": 3}
    run_on(
        stock(), plugins=[rule], fit={"truth": {}, "own": keys}, mse={"it": step | {"process_error": 0.02}}
    )
    seen = rule.seen
    for i in range(3):
        data = pd.DataFrame({"year": seen.years, "catch": seen.catch[:, i], "effort": seen.effort[:, i]})
        run = run_on(data, fit={"it": keys}, advice={"it": {"rule": "ices-spict"}})
        b_bmsy, catch, cautious = (each[i] for each in rule.found)
        at_fmsy = run["advice.it"].tables["options"].set_index("option")["catch"]["At Fmsy"]
        assert (b_bmsy, catch) == pytest.approx((run["fit.it"].values["b_bmsy"], at_fmsy), rel=1e-3)
        fit = run["fit.it"].product(fishkit.Fit)
        if fit.draws is None:
            assert cautious == catch
            continue
        drawn = fishkit.Stocks.of(fit, fit.draws)
        log_sd = np.log(drawn.catch_at(drawn.fmsy)).std()
        ratio = np.log(catch / cautious) / 0.3853 / log_sd
        # A refit in arrays leaves out the widening for correlated residuals.
        assert ratio < 1.1 and (ratio > 0.9 or any("correlat" in code for code in codes(run["fit.it"])))


def test_with_a_lag_the_refit_is_carried_forward_under_the_standing_limit(exact):
    rule = Recorder()
    step = {"rules": ["recorder"], "years": 5, "lag": 3, **exact}
    years = run_on(stock(noise=0), plugins=[rule], fit={"f": {}}, mse={"it": step})["mse.it"].tables["years"]
    assert rule.found[0] == pytest.approx(years["b_bmsy"][4], rel=1e-4)


def test_a_failed_refit_keeps_the_last_limit_and_is_counted(exact):
    class Fragile(fishkit.Estimator):
        name = "fragile"

        def estimate(self, series, model, options, context):
            if len(series) == 32:
                raise fishkit.StepError("Not this year.")
            return fishkit.Estimate({"r": 0.5, "K": 10_000 + 100 * len(series), "B0_K": 0.9})

    step = {"rules": ["msy-fraction"], "years": 4, **exact}
    result = run_on(stock(), plugins=[Fragile()], fit={"f": {"estimator": "fragile"}}, mse={"it": step})[
        "mse.it"
    ]
    assert result.tables["years"]["catch"][:4].tolist() == pytest.approx([1300, 1310, 1310, 1330])
    assert result.values["failures"] == 2 and "rule-failed" in codes(result)


def test_the_truth_has_the_observation_error_of_its_data():
    found = []
    for seed in range(20):
        fit = fit_to(stock(seed, noise=0.15)).product(fishkit.Fit)
        found.append(fishkit.IndexModel.all_of(fit, np.arange(len(fit.draws)), None)[0][0].sd)
    assert np.mean(found) == pytest.approx(0.15, rel=0.1)


def test_a_worker_changes_no_number():
    steps = {
        "fit": {"f": {}},
        "mse": {"it": {"rules": ["islope", "ices-spict"], "years": 3, "replicates": 130}},
    }
    one, two = (
        fishkit.run({"data": {"d": {"file": stock()}}, **steps}, jobs=jobs)["mse.it"] for jobs in (1, 2)
    )
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, two.tables[name], check_exact=True)
