"""SPiCT's answers, through scenario files as a user would write them."""

import json
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pytest

import fishkit
from support import shared

PEERS = Path(__file__).parent / "peers"
CASES = json.loads((PEERS / "spict.json").read_text())["cases"]
# SPiCT's objective keeps the priors of an effort's sd that it lacks, and of a shape that it has fixed.
NO_EFFORT, FIXED_SHAPE = 3.223926, 1.612086
NAMES = {
    "r": "r",
    "K": "K",
    "n": "n",
    "m": "msy_deterministic",
    "qf": "q",
    "sdb": "process_sd",
    "sdf": "fishing_sd",
    "sdc": "catch_sd",
    "sde": "effort_sd",
}


def lognormal(name, median, sd):
    return f'parameters.{name} = {{ prior = "lognormal", median = {median}, sd_log = {sd} }}\n'


FIT_KEYS = {
    "albacore_n2": 'model = "schaefer"',
    "albacore_priors": lognormal("r", 0.3, 0.5) + lognormal("B0_K", 0.8, 0.2),
    "albacore_robust_catch": 'robust = "catch"',
    "hake_quarter_step": "time_step = 0.25",
    "hake_sd_priors": lognormal("observation_ratio", 1, 10)
    + lognormal("catch_ratio", 1, 10)
    + lognormal("process_sd", 0.1, 0.5)
    + lognormal("fishing_sd", 0.3, 0.5)
    + lognormal("observation_variance", 0.01, 0.6)
    + lognormal("catch_sd", 0.1, 0.3)
    + lognormal("q", 0.0004, 1),
}
EDITS = {
    "albacore_sd_factors": lambda rows: rows.assign(
        se_index=np.where(rows["year"] <= 1974, 0.2, 0.1),
        sd_factor_catch=np.where(rows["year"] <= 1971, 3, 1),
    ),
    "albacore_robust_catch": lambda rows: rows.assign(catch=rows["catch"].mask(rows["year"] == 1980, 67.5)),
    "hake_catch_gap": lambda rows: rows.assign(catch=rows["catch"].mask(rows["year"] == 1977)),
}


@cache
def run(name):
    case = CASES[name]
    file = PEERS / case["data"] if "simulated" in case["data"] else shared(f"public/{case['data']}")
    text = f"""
        [data.stock]
        file = "stock.csv"
        {"timing = 0.5" if name == "albacore_midyear" else ""}
        [fit.it]
        estimator = "continuous-time"
        {FIT_KEYS.get(name, "")}
        [advice.next]
        rule = "ices-spict"
        """
    if later := case.get("ices_after_intermediate_year"):
        text += f'[advice.later]\nrule = "ices-spict"\nintermediate_catch = {later["intermediate_catch"]}'
    with TemporaryDirectory() as folder:
        pd.read_csv(file).pipe(EDITS.get(name, lambda rows: rows)).to_csv(f"{folder}/stock.csv", index=False)
        Path(folder, "stock.toml").write_text(text)
        return fishkit.run(Path(folder, "stock.toml"))


def forecast_of(name):
    return run(name)["fit.it"].product(fishkit.Fit).estimate.forecast


@pytest.mark.parametrize("name", [name for name in CASES if name != "hake_catch_gap"])
def test_estimates_and_intervals_match(name):
    case, fit = CASES[name], run(name)["fit.it"]
    values, rows, end = fit.values, fit.tables["intervals"].set_index("name"), case["year_end"]
    fishing = end.get("F_Fmsy_deseasonalised", end["F_Fmsy"])
    for quantity, peer in {"msy": case["MSY"], "b_bmsy": end["B_Bmsy"], "f_fmsy": fishing}.items():
        assert values[quantity] == pytest.approx(peer["estimate"], rel=0.005)
        limits = [peer["lower95"], peer["upper95"]]
        assert rows.loc[quantity, ["lower", "upper"]].tolist() == pytest.approx(limits, rel=0.02)
    for theirs, ours in NAMES.items():
        if theirs in case["parameters"]:
            assert values.get(ours, 2) == pytest.approx(case["parameters"][theirs], rel=0.005), ours
    for theirs, stem in {"q": "q", "sdi": "observation_sd"}.items():
        found = [v for key, v in values.items() if key.startswith(f"{stem}_")] or [values.get(stem)]
        assert name == "effort" or found == pytest.approx(case["parameters"][theirs], rel=0.005)
    assert values["B0_K"] == pytest.approx(case["B0_over_K"], rel=0.005)
    assert fit.tables["trajectory"]["end_biomass"].iloc[-1] == pytest.approx(end["B"], rel=0.005)
    if "robust" not in name:
        constants = NO_EFFORT * (name != "effort") + FIXED_SHAPE * (name == "albacore_n2")
        assert values["nll"] + constants == pytest.approx(case["objective"], abs=1e-4)


@pytest.mark.parametrize("name", [name for name in CASES if name not in ("hake_catch_gap", "quarterly")])
def test_advice_matches(name):
    assert run(name)["advice.next"].values["catch"] == pytest.approx(CASES[name]["ices"]["TAC"], rel=0.005)


def test_advice_after_an_intermediate_year_matches():
    peer, fit = CASES["albacore"]["ices_after_intermediate_year"], run("albacore")["fit.it"]
    assert run("albacore")["advice.later"].values["catch"] == pytest.approx(
        peer["TAC_with_that_catch"], rel=1e-3
    )
    median, sd = forecast_of("albacore")(1991, fit.values["fmsy"])["catch"]
    assert median * np.exp(-0.3853205 * sd) == pytest.approx(peer["TAC_with_F_continuing"], rel=1e-3)


def test_seasonal_advice_sets_the_mean_f_and_not_that_of_1_january():
    case, values = CASES["quarterly"], run("quarterly")["fit.it"].values
    over = case["year_end"]["F_Fmsy_deseasonalised"]["estimate"] / case["year_end"]["F_Fmsy"]["estimate"]
    spict = forecast_of("quarterly")(2020, over * values["fmsy"])["catch"]
    assert spict == pytest.approx((case["ices"]["median_catch"], case["ices"]["sd_log_catch"]), rel=0.005)
    median, sd = forecast_of("quarterly")(2020, values["fmsy"])["catch"]
    assert median < 0.75 * spict[0] and sd > 0


def test_a_catch_before_a_gap_stays_in_its_own_year():
    peer = CASES["hake_catch_gap"]["with_each_catch_kept_to_its_own_year"]
    values = run("hake_catch_gap")["fit.it"].values
    assert values["msy"] == pytest.approx(peer["stochastic_MSY"], rel=0.005)
    assert values["nll"] + NO_EFFORT == pytest.approx(peer["objective"], abs=1e-4)


def test_a_process_error_that_is_poorly_known_does_not_wreck_projections():
    fit = run("hake")["fit.it"]
    assert fit.tables["intervals"].set_index("name").loc["process_variance", "upper"] > 100
    assert fit.product(fishkit.Fit).draws.process_sd == pytest.approx(
        CASES["hake"]["parameters"]["sdb"], rel=0.01
    )


@pytest.mark.parametrize("name", ["albacore", "hake"])
def test_one_step_ahead_residuals_and_their_tests_match(name):
    peer, tables = CASES[name]["one_step_ahead"], run(name)["fit.it"].tables
    found = tables["observations"]["residual"].dropna().tolist()
    assert found == pytest.approx(peer["catch_residual"] + peer["index_residual"], abs=1e-3)
    expected = [list(tests.values()) for tests in peer["p_values"].values()]
    np.testing.assert_allclose(tables["residual_tests"].set_index("series"), expected, atol=1e-3)
