import numpy as np
import pandas as pd
import pytest

import fishkit
from simulation import TRUTH, contrast, stock
from support import codes, fit_to, run_on, shared


@pytest.mark.parametrize(
    ("name", "usable"),
    [("emperor_mauritius", False), ("pink_ling", False), ("abalone_tasmania", True)],
)
@pytest.mark.parametrize("model", ["schaefer", "fox"])
@pytest.mark.parametrize("dynamics", ["continuous", "discrete"])
def test_real_series(name, usable, model, dynamics):
    verdict = fit_to(shared(f"public/{name}.csv"), model=model, dynamics=dynamics).values["verdict"]
    assert (verdict == "usable") == usable


def late_index():
    data = stock(f_fmsy=np.concatenate([np.full(15, 0.8), contrast()]))
    return data.assign(effort=data["effort"].where(data.index >= 15))


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (stock(f_fmsy=np.linspace(0.1, 1.9, 25)), "one-way-trip"),
        (stock(f_fmsy=np.full(25, 0.7), noise=0.05), "no-effort-contrast"),
        (stock(f_fmsy=contrast() / 15, noise=0.2), "flat-likelihood"),
        (stock(f_fmsy=contrast() / 15, noise=0), "k-runs-away"),
        (stock(f_fmsy=contrast(9)), "few-years"),
        (stock(r=3.5, noise=0), "implausible-r"),
        (stock(f_fmsy=contrast() / 5, noise=0), "msy-beyond-catches"),
        (stock(f_fmsy=np.append(np.full(25, 1.7), np.full(8, 1.2)), noise=0)[12:], "never-at-bmsy"),
        (stock(f_fmsy=np.append(contrast(), np.full(15, 1.1)), noise=0.22), "shape-decides-status"),
        (stock(noise=0, f_fmsy=contrast(80)).eval("effort = effort * exp(0.5 * sin(year / 4))"), "poor-fit"),
    ],
)
def test_uninformative_data_are_noticed(data, code):
    result = fit_to(data)
    assert code in codes(result)
    assert result.values["verdict"] == "doubtful"


def test_fixing_the_start_answers_a_late_index():
    assert "late-index" in codes(fit_to(late_index()))
    assert not codes(fit_to(late_index(), parameters={"B0_K": 0.9}))


def test_a_remedy_that_was_used_is_not_suggested():
    def said(**parameters):
        result = fit_to(stock(f_fmsy=np.linspace(0.1, 1.9, 25)), parameters=parameters)
        return next(warning.message for warning in result.warnings if warning.code == "one-way-trip")

    assert "Set r or B0_K" in said()
    assert "Set r in" in said(B0_K=0.9)
    assert "parameters" not in said(B0_K=0.9, r={"min": 0.2, "max": 0.8})


def test_a_late_flat_index_gives_reasons_and_no_error():
    result = fit_to(shared("ordinary/late_flat_index.csv"))
    assert (result.values["verdict"], "flat-likelihood" in codes(result)) == ("doubtful", True)


def test_a_usable_fit_says_where_catch_and_effort_stand():
    data = stock(noise=0)
    above = data["catch"].iloc[-1] / 1250 - 1
    assert f"In 2024 the catch was {above:.0%} above MSY, and effort was 10% above" in fit_to(data).summary[0]


def stranger(estimate):
    class Stranger(fishkit.Estimator):
        name = "stranger"

        def estimate(self, *_):
            return estimate

    return [Stranger()]


@pytest.mark.parametrize("wrong", [{"r": np.nan}, {"K": np.inf}, {"q": -1}, {"B0": 0}])
def test_impossible_parameters_from_any_estimator_are_invalid(wrong):
    values = fit_to(stock(), plugins=stranger(fishkit.Estimate(TRUTH | wrong)), estimator="stranger").values
    assert (values["verdict"], values["msy"]) == ("invalid", None)


@pytest.mark.parametrize(
    ("estimate", "keys", "said"),
    [
        ({"r": 1}, {}, "not a fishkit.Estimate"),
        (fishkit.Estimate({"r": 1}), {}, "lacks K"),
        (fishkit.Estimate(TRUTH), {"parameters": {"r": 0.2}}, "did not keep to parameters.r"),
    ],
)
def test_a_faulty_estimator_fails_alone(estimate, keys, said):
    fits = {"bad": {"estimator": "stranger", **keys}, "good": {"estimator": "ols-schnute"}}
    run = run_on(stock(), plugins=stranger(estimate), fit=fits, compare={"all": {}})
    assert said in run.steps["fit.bad"].reason
    assert run["compare.all"].tables["ranking"]["status"].tolist() == ["ok", "failed"]


@pytest.mark.parametrize(("row", "factor"), [(0, 10), (12, 0.1), (29, 0.1)])
def test_a_slipped_decimal_point_is_named(row, factor):
    data = stock()
    data.loc[row, "effort"] *= factor
    result = fit_to(data, estimator="ga")
    assert result.values["verdict"] == "doubtful"
    assert f"in {1995 + row} differs" in next(w.message for w in result.warnings if w.code == "outlier")


@pytest.mark.parametrize(
    "keys", [{"estimator": "mle"}, {"estimator": "catch-only", "resilience": "medium", "final": [0.1, 0.99]}]
)
def test_a_catch_in_the_wrong_unit_is_named(keys):
    data = stock()
    data = data.assign(index=data.catch / data.pop("effort"))
    data.loc[3, "catch"] *= 1000
    said = [warning.message for warning in fit_to(data, **keys).warnings if warning.code == "outlier"]
    assert said[0].startswith("The catch of 1998 is")


def test_an_index_that_ended_long_ago_is_doubted_and_peeled_from_its_end():
    data = stock()
    data.loc[24:, "effort"] = np.nan
    run = run_on(data, fit={"it": {}}, diagnose={"it": {}})
    assert "stale-index" in codes(run["fit.it"])
    assert set(run["diagnose.it"].tables["retrospective"]["last_year"]) == {2024, *range(2013, 2018)}
    assert abs(run["diagnose.it"].values["mohn_rho_b"]) > 1e-4


@pytest.mark.parametrize("steps", [{}, {"cpue": {"it": {"method": "nominal"}}}], ids=["series", "logbook"])
def test_a_last_year_that_stops_in_march_is_doubted(steps):
    months = stock().merge(pd.Series(range(1, 13), name="month"), how="cross")
    fit = {"it": {"data": "cpue.it" if steps else "data.main"}}
    whole, cut = (run_on(rows, fit=fit, **steps)["fit.it"] for rows in (months, months.iloc[:-9]))
    assert (whole.values["verdict"], cut.values["verdict"]) == ("usable", "doubtful")
    assert "incomplete-year" in codes(cut)


def test_given_parameters_that_miss_the_catches_are_doubted():
    right, wrong = (fit_to(stock(), estimator="given", parameters=TRUTH | {"q": q}) for q in (1e-4, 1e-5))
    assert (right.values["verdict"], "misses-catches" in codes(wrong)) == ("usable", True)


def test_a_prior_for_an_estimator_without_priors_names_the_one_that_has_them():
    with pytest.raises(fishkit.InputError, match="state-space"):
        fit_to(stock(), parameters={"r": {"prior": "lognormal", "median": 0.3, "sd_log": 0.3}})
