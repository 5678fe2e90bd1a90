"""One answer, on stocks whose truth is known and on real ones."""

import numpy as np
import pandas as pd
import pytest

import fishkit
from simulation import TRUE_MSY, stock
from support import SCENARIOS, cli, codes, run_on, shared

BANTEN = SCENARIOS / "data" / "banten_bay_2000_2010.csv"


def assess(data, **keys):
    return run_on(data, assess={"main": keys})["assess.main"]


def limits(result, name):
    return result.tables["intervals"].set_index("name").loc[name]


@pytest.fixture(scope="module")
def informative():
    return assess(stock())


def test_informative_data_give_the_truth_with_confidence(informative):
    values = informative.values
    assert values["msy"] == pytest.approx(TRUE_MSY, rel=0.1)
    assert values["b_bmsy"] == pytest.approx(stock().attrs["end_biomass"] / 5000, rel=0.15)
    assert values["f_fmsy"] == pytest.approx(1.1, rel=0.15)
    assert (values["confidence"], values["verdict"]) == ("high", "usable")
    assert 0.6 * TRUE_MSY < values["catch"] < 1.1 * TRUE_MSY


def test_intervals_include_the_miss_with_the_models_own_beside_them(informative):
    for name in ("msy", "b_bmsy", "f_fmsy"):
        row = limits(informative, name)
        assert row["estimate"] == informative.values[name]
        assert row["lower"] < row["model_lower"] < row["model_estimate"] < row["model_upper"] < row["upper"]
    assert informative.tables["trajectory"]["b_bmsy"].iloc[-1] == pytest.approx(informative.values["b_bmsy"])


def test_creep_shown_at_two_percent_is_what_the_key_gives(informative):
    scenario = {"data": {"main": {"file": stock(), "effort_creep": 0.02}}, "assess": {"main": {}}}
    corrected, moved = fishkit.run(scenario)["assess.main"], informative.tables["creep"].iloc[1]
    assert moved["b_bmsy"] == pytest.approx(corrected.values["b_bmsy"], rel=0.06)
    assert moved["b_bmsy"] < 0.85 * informative.values["b_bmsy"]


def test_units_change_nothing_but_the_units(informative):
    scaled = assess(
        stock().assign(catch=lambda rows: rows["catch"] * 1000, effort=lambda rows: rows["effort"] / 7)
    )
    assert scaled.values["msy"] == pytest.approx(1000 * informative.values["msy"], rel=0.02)
    assert scaled.values["b_bmsy"] == pytest.approx(informative.values["b_bmsy"], rel=0.02)


def test_a_flat_series_is_unsure_until_the_user_says_how_it_started():
    rng = np.random.default_rng(0)
    flat = pd.DataFrame({"year": range(2000, 2020), "catch": rng.lognormal(5, 0.1, 20)})
    flat["index"] = rng.lognormal(0, 0.15, 20)
    unsure = assess(flat)
    assert unsure.values["confidence"] != "high"
    assert limits(unsure, "b_bmsy")["lower"] < 0.5 < 2 < limits(unsure, "b_bmsy")["upper"]
    depleted, full = assess(flat, start="collapsed"), assess(flat, start="unfished")
    assert full.values["p_overfished"] < unsure.values["p_overfished"] < depleted.values["p_overfished"]
    assert "`start`" not in depleted.values["improvement"]


def test_banten_bay_gets_no_more_than_it_ever_gave():
    values = assess(BANTEN).values
    assert values["confidence"] == "low"
    assert values["catch"] < 161


@pytest.mark.parametrize(("name", "overfished"), [("albacore_polacheck", True), ("pink_ling", False)])
def test_real_stocks_fall_on_the_side_that_spict_finds(name, overfished):
    values = assess(shared(f"public/{name}.csv")).values
    assert (values["b_bmsy"] < 1, values["p_overfished"] > 0.5) == (overfished, overfished)


def test_later_steps_build_on_its_fit():
    later = {"project": {"it": {"years": 3}}, "diagnose": {"it": {}}, "advice": {"it": {"rule": "fmsy"}}}
    later["mse"] = {"it": {"rules": {"a": {"rule": "two-over-three"}}, "years": 5, "replicates": 50}}
    run = run_on(stock(), assess={"main": {}}, **later)
    assert run.exit_status == 0
    assert run["advice.it"].values["catch"] == pytest.approx(
        run["assess.main"].values["catch_at_fmsy"], rel=0.03
    )


def test_a_gap_in_the_catch_is_filled_and_said():
    gappy = stock()
    gappy["index"] = gappy["catch"] / gappy.pop("effort")
    gappy.loc[10, "catch"] = np.nan
    result = assess(gappy)
    assert "catch-filled" in codes(result)
    assert result.values["confidence"] != "high"
    assert result.values["msy"] == pytest.approx(TRUE_MSY, rel=0.1)


def test_with_too_few_catches_for_a_model_the_index_still_gives_advice():
    sparse = stock()
    sparse["index"] = sparse["catch"] / sparse.pop("effort")
    sparse.loc[3:20, "catch"] = np.nan
    values = assess(sparse).values
    assert (values["msy"], values["basis"], values["confidence"]) == (None, "index", "low")
    assert 0.64 <= values["catch"] / sparse["catch"].iloc[-1] <= 0.96 + 1e-9


def test_catch_alone_asks_for_two_things_and_then_assumes_the_status(tmp_path):
    stock()[["year", "catch"]].to_csv(file := tmp_path / "landings.csv", index=False)
    asked = cli("assess", file)
    assert asked.status == 2
    assert "resilience" in asked.err and "final" in asked.err
    told = cli("assess", file, "--resilience", "Medium", "--final", "0.4-0.7", "--json")
    values = told.steps["assess.main"]["values"]
    assert (values["basis"], values["confidence"], values["p_overfished"]) == ("catch", "low", None)
    assert values["msy"] == pytest.approx(TRUE_MSY, rel=0.25)


def test_the_answer_for_a_plain_stock_fits_one_screen(monkeypatch):
    monkeypatch.chdir(SCENARIOS / "data")
    lines = cli("assess", "simulated_stock.csv").out.splitlines()
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 80


def test_a_mistaken_flag_names_the_choices():
    finished = cli("assess", BANTEN, "--resilience", "meduim")
    assert finished.status == 2
    assert "medium" in finished.err


@pytest.mark.parametrize("seed", range(6))
def test_any_series_gets_a_coherent_answer(seed):
    rng = np.random.default_rng(seed)
    years = int(rng.integers(5, 40))
    walk = lambda sd: np.exp(np.cumsum(rng.normal(0, sd, years))) * 10.0 ** rng.integers(-3, 6)  # noqa: E731
    wild = pd.DataFrame({"year": 1980 + np.arange(years), "catch": walk(0.5) * (rng.random(years) > 0.1)})
    result = assess(wild.assign(index=np.where(rng.random(years) > 0.1, walk(0.4), np.nan)))
    values = result.values
    assert (values["p_overfished"] > 0.5) == (values["b_bmsy"] < 1)
    assert limits(result, "msy")["lower"] < values["msy"] < limits(result, "msy")["upper"]
    assert 0 <= values["catch"] <= (values["msy"] if values["b_bmsy"] < 1 else np.inf)
