"""Next year's catch, its options, and when it is withheld."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fishkit
from simulation import TRUTH, stock
from support import SCENARIOS, codes, run_on

BANTEN = str(SCENARIOS / "data" / "banten_bay_2000_2010.csv")
KNOWN = {"estimator": "given", "dynamics": "discrete", "parameters": TRUTH}


def advise(data, fit, /, **keys):
    return run_on(data, fit={"it": fit}, advice={"it": keys})


@pytest.mark.parametrize("final_pressure", [1.0, 2.2])
def test_each_rule_on_a_known_stock(final_pressure):
    data = stock(noise=0, discrete=True, f_fmsy=np.full(12, final_pressure))
    biomass = data.attrs["end_biomass"]
    result = advise(data, {"estimator": "given", "dynamics": "discrete", "parameters": TRUTH})["advice.it"]
    catches = result.tables["rules"].set_index("rule")["catch"].to_dict()
    reduced = 0.25 * biomass * min(1, biomass / 2500)
    assert catches == pytest.approx({"precautionary": reduced, "fmsy": 0.25 * biomass, "msy-fraction": 1000})
    assert (result.values["catch"], result.values["year"]) == (catches["precautionary"], 2007)
    assert result.values["verdict"] in result.summary[0]
    assert ("above-msy" in codes(result)) == (reduced > 1250)


def test_the_precautionary_catch_is_the_35th_percentile_of_the_draws():
    run = advise(stock(noise=0.25), {"dynamics": "discrete"})
    draws, values = run["fit.it"].product(fishkit.Fit).draws, run["advice.it"].values
    assert values["catch"] == pytest.approx(
        np.percentile(draws.parameters["r"] / 2 * draws.biomass[:, -1], 35)
    )
    assert values["p_overfished"] == np.mean(draws.biomass[:, -1] < draws.parameters["K"] / 2)
    assert values["kobe"] == ("red" if values["b_bmsy"] < 1 else "orange")


def test_a_share_of_msy_warns_when_a_low_stock_cannot_bear_it():
    data = stock(noise=0, f_fmsy=np.full(12, 1.8))
    run = advise(data, {"estimator": "given", "parameters": TRUTH}, rule="msy-fraction")
    assert "above-fmsy" in codes(run["advice.it"])


def by_data(data, **keys):
    return run_on(data, advice={"it": {"rule": "two-over-three", **keys}})["advice.it"]


def surveyed(*index):
    return pd.DataFrame({"year": 2011 + np.arange(len(index)), "catch": 100.0, "index": index})


def grown(biomass, catch):
    return biomass + 0.5 * biomass * (1 - biomass / 10_000) - catch


def test_an_index_rule_needs_only_data_and_gives_the_change():
    result = by_data(surveyed(1, 1, 1, 0.9, 0.9))
    assert (result.values["catch"], result.values["change"]) == pytest.approx((90, -0.1))
    assert "Catch for 2016: 90.0 (10% less than in 2015)" in result.summary[0]
    assert result.tables["options"]["catch"].tolist() == pytest.approx([0, 100, 90])


def test_an_index_rule_outlives_an_invalid_fit():
    broken = {"estimator": "given", "parameters": {"r": -1, "K": -1}}
    for keys in ({}, {"fit": "fit.it"}):
        result = advise(surveyed(1, 1, 1, 0.9, 0.9), broken, rule="two-over-three", **keys)["advice.it"]
        assert result.values["catch"] == pytest.approx(90)


def test_a_late_index_is_used_with_a_warning_and_a_long_gap_gives_no_catch():
    late = by_data(surveyed(1, 1, 1, 0.9, 0.9, np.nan))
    gap = by_data(surveyed(1, np.nan, np.nan, np.nan, 1, 0.9))
    assert (late.values["catch"], codes(late)) == (pytest.approx(90), {"late-index-advice"})
    assert gap.values["catch"] is None and "none for 2012–2014" in gap.summary[1]


@pytest.mark.parametrize(
    ("data", "keys", "problem"),
    [
        (stock().drop(columns="effort"), {"rule": "islope"}, "needs an index"),
        (stock().drop(columns="effort"), {"rule": "constant-effort"}, "needs effort"),
        (stock()[:4], {"rule": "islope"}, "needs 5 years"),
        (stock(), {"rule": "islope", "index": "trawl"}, "no index 'trawl'"),
        (stock(), {"rule": "ices-chr", "reference_years": [1900]}, "1900"),
        (stock(), {"data": "data.main"}, "needs a fit"),
    ],
)
def test_check_refuses_a_rule_that_the_data_cannot_serve(data, keys, problem):
    with pytest.raises(fishkit.InputError, match=problem):
        fishkit.check({"data": {"main": {"file": data}}, "advice": {"it": keys}})


def test_the_options_follow_an_intermediate_year():
    data = stock(noise=0, discrete=True)
    result = advise(data, KNOWN, rule="fmsy", intermediate_catch=2000)["advice.it"]
    start = grown(data.attrs["end_biomass"], 2000)
    catches = np.array([0, 2000, start / 4, start / 4])
    assert (result.values["year"], result.values["change"]) == (2026, pytest.approx(start / 8000 - 1))
    assert result.tables["options"]["catch"].tolist() == pytest.approx(catches)
    assert result.tables["options"]["biomass"].tolist() == pytest.approx(grown(start, catches))
    assert result.tables["options"]["p_below_bmsy"].isna().all()


def test_the_risk_of_an_option_is_its_share_of_the_draws():
    run = advise(stock(noise=0.25), {"dynamics": "discrete"})
    draws, options = run["fit.it"].product(fishkit.Fit).draws, run["advice.it"].tables["options"]
    r, K, biomass = draws.parameters["r"], draws.parameters["K"], draws.biomass[:, -1]
    risks = [np.mean(biomass + r * biomass * (1 - biomass / K) - catch < K / 2) for catch in options["catch"]]
    assert options["p_below_bmsy"].tolist() == pytest.approx(risks, abs=0.005)
    assert risks[0] < risks[1]


def test_constant_effort_is_advised_as_effort_and_its_catch():
    data = stock(noise=0, discrete=True)
    values = advise(data, KNOWN, rule="constant-effort", fit="fit.it", effort=2000)["advice.it"].values
    assert (values["effort"], values["catch"]) == pytest.approx((2000, 0.2 * data.attrs["end_biomass"]))


@pytest.mark.parametrize(("pressure", "reduced"), [(1.0, False), (2.2, True)])
def test_only_a_reduced_catch_is_called_reduced(pressure, reduced):
    result = advise(stock(noise=0, discrete=True, f_fmsy=np.full(12, pressure)), KNOWN)["advice.it"]
    assert ("reduced" in result.summary[0]) == reduced


def test_a_catch_that_the_fit_cannot_support_is_withheld_for_an_index_rule():
    fit = {"model": "fox", "parameters": {"B0_K": 1.0, "r": {"min": 0.05, "max": 2}}}
    result = advise(BANTEN, fit)["advice.it"]
    assert result.values["catch"] is None and result.tables["rules"]["catch"].isna().all()
    assert "catch-withheld" in codes(result) and result.tables["options"]["biomass"].isna().all()
    assert 'rule = "two-over-three", which needs only the data and gives 113' in result.summary[1]


def stranger(name, **settings):
    return fishkit.run(Path(__file__).parent / "strangers" / f"{name}.toml", settings=settings)["advice.main"]


def test_a_survey_every_second_year_gives_advice():
    assert stranger("index_gaps").values["catch"] == pytest.approx(394 * 1.2)


def test_a_ceiling_holds_the_catch_and_is_named():
    advice = stranger("catch_ceiling")
    assert advice.values["catch"] == 400
    assert "`max_catch` of 400" in advice.summary[0]


def test_the_ices_rules_give_their_trigger_and_how_long_they_last():
    advice = stranger("index_gaps", **{"advice.main.rule": "ices-rb"})
    assert (advice.values["trigger"], advice.values["valid_years"]) == (pytest.approx(1.4 * 1146), 2)
    assert "This advice is for each of 2024 and 2025." in advice.summary
