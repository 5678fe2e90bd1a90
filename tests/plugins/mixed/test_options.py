"""The options, against arithmetic at equilibrium, where yield is K·F·(1 − F/r)."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import fishkit
from support import codes

# Seine and trawl effort; F/Fmsy of A, B and C; catch; profit.
WORKED = {
    "current": ([600, 1200], [1.000, 1.300, 1.440], 3667.0, 3263.8),
    "protect-all": ([416.7, 833.3], [0.694, 0.903, 1.000], 3464.2, 3944.6),
    "max-yield": ([640.7, 877.1], [1.000, 0.984, 1.053], 3749.4, 3858.9),
    "max-profit": ([525.5, 746.1], [0.825, 0.834, 0.895], 3639.9, 4014.1),
}


@pytest.mark.parametrize("option", WORKED)
def test_the_worked_example(worked, column, option):
    effort, f_fmsy, catch, profit = WORKED[option]
    assert column(worked, "gears", "effort", option) == pytest.approx(effort, rel=0.005)
    assert column(worked, "species", "f_fmsy", option) == pytest.approx(f_fmsy, rel=0.005)
    assert column(worked, "species", "b_bmsy", option) == pytest.approx(2 - np.array(f_fmsy), rel=0.005)
    for table in "species", "gears", "options":
        assert column(worked, table, "catch", option).sum() == pytest.approx(catch, rel=0.005)
    for table in "gears", "options":
        assert column(worked, table, "profit", option).sum() == pytest.approx(profit, rel=0.005)
    assert worked.values["limiting_species"] == "C"


def test_advised_cuts_the_gear_that_overfishes_and_says_what_is_left_undone(worked):
    advice = worked.tables["advice"].set_index("gear")
    assert advice.at["trawl", "multiplier"] < 0.8 < 0.95 < advice.at["seine", "multiplier"]
    assert advice.at["trawl", "limited_by"] == "B"
    assert worked.brief.headline[0].startswith("In 2025, cut the effort of trawl by 2")
    assert any("C would stay overfished" in remark for remark in worked.brief.remarks)


@pytest.fixture(scope="module")
def depleting(example):
    """C is fished at 1.92 Fmsy, and is worth nothing. It settles at half of Bmsy under 1.5 Fmsy."""
    return partial(
        type(example)(effort={"trawl": 1600, "seine": 0.001}), price={"A": 1, "B": 0, "C": 0}, years=200
    )


def test_advised_takes_a_bounded_step_towards_the_goal_that_meets_the_risk(depleting, column):
    result = depleting(max_cut=0.1, bounds={"seine": [0.5, 0.95]})
    assert column(result, "gears", "multiplier", "advised") == pytest.approx([0.95, 0.9])
    trawl = result.tables["advice"].iloc[1]
    assert (trawl["goal"], trawl["limited_by"]) == (pytest.approx(1.5 / 1.92, rel=0.005), "C")
    assert any("first step" in remark for remark in result.brief.remarks)


def test_advised_raises_no_species_fishing_past_fmsy(example, column):
    result = type(example)(effort={"trawl": 800, "seine": 100})(price={"A": 1, "B": 0, "C": 0})
    assert column(result, "gears", "multiplier", "advised")[0] == 1.1
    assert column(result, "species", "f_fmsy", "advised")[2] == pytest.approx(1, rel=1e-4)


def test_an_unprotected_species_limits_nothing_but_its_risk_is_shown(depleting, column):
    result = depleting(unprotected=["b", "c"])
    assert result.values["limiting_species"] == "A" and "unprotected" in codes(result)
    assert column(result, "species", "at_risk", "advised").tolist() == [False, True, True]


def test_stated_multipliers_alone_lead_the_answer(example, money, column):
    result = example(
        multipliers={"Trawl": 0.5}, options=["stated"], boats={"trawl": 80, "seine": 30}, **money
    )
    assert result.tables["options"]["option"].tolist() == ["current", "stated"]
    assert result.brief.headline[0].startswith(
        "Suppose that you cut the effort of trawl by 50% (from 80 to 40 boats)"
    )
    assert result.tables["advice"]["boats"].tolist() == [30, 40]
    # C is then fished at F = 0.072, from its present 840.
    assert column(result, "species", "catch", "stated")[2] == pytest.approx(
        3000 * 0.072 * (1 - 0.072 / 0.2), rel=1e-3
    )
    assert column(result, "species", "next_catch", "stated")[2] == pytest.approx(0.072 * 840, rel=0.04)


def test_prices_costs_and_boats_may_be_columns(example, money, worked):
    table = example.table
    table = table.assign(
        price=table["species"].map(money["price"]), cost=table["gear"].map(money["cost"]), boats=10
    )
    result = example(table)
    pd.testing.assert_frame_equal(result.tables["options"], worked.tables["options"])
    assert result.tables["gears"]["boats"].tolist() == pytest.approx(
        10 * worked.tables["gears"]["multiplier"]
    )


def test_catch_with_no_recorded_effort_stays_as_it_is(example, column):
    result = example(example.table.assign(effort=lambda t: t["effort"].where(t["gear"] == "trawl")))
    assert (result.tables["gears"].query("gear == 'seine'")["multiplier"] == 1).all()
    assert column(result, "species", "f_fmsy", "protect-all").max() == pytest.approx(1)
    assert "gear-without-effort" in codes(result)


def test_a_species_that_no_cut_can_save_closes_nothing(example, column):
    result = example(example.table.assign(effort=lambda t: t["effort"].where(t["gear"] == "seine")))
    assert "B and C" in next(w for w in result.warnings if w.code == "risk-not-met").cause
    assert column(result, "gears", "multiplier", "protect-all") == pytest.approx([1, 1], rel=1e-3)


def test_an_optimum_that_closes_a_gear_is_shown_beside_an_even_change(example):
    result = example(price=1, cost={"trawl": 5, "seine": 0.1})
    assert result.tables["gears"].query("option == 'max-profit'")["multiplier"].tolist()[1] == 0
    assert any("would close trawl" in remark for remark in result.brief.remarks)
    assert result.tables["optima"].set_index("option").at["max-profit", "even_loss"] > 0.5


def test_for_one_stock_the_most_profit_is_at_maximum_economic_yield(column):
    r, unfished, q, price, cost = 0.5, 8000, 2e-4, 2, 1.2
    biomass = unfished * (1 - q * 1500 / r)
    table = pd.DataFrame({"year": range(2015, 2025), "catch": q * 1500 * biomass, "effort": 1500})
    fit = {"estimator": "given", "parameters": {"r": r, "K": unfished, "B0": biomass}}
    scenario = {
        "data": {"main": {"file": table}},
        "fit": {"main": fit},
        "mixed": {"main": {"price": price, "cost": cost}},
    }
    result = fishkit.run(scenario)["mixed.main"]
    expected = r / (2 * q) * (1 - cost / (price * q * unfished))
    assert column(result, "gears", "effort", "max-profit") == pytest.approx(expected, rel=0.005)
    assert "maximum economic yield" in result.brief.headline[0]


@pytest.mark.parametrize("seed", range(3))
def test_no_search_of_the_exact_equilibrium_finds_more_catch(example, column, seed):
    rng, gears = np.random.default_rng(seed), list("wxyz")
    stocks = pd.DataFrame(
        {"r": rng.uniform(0.2, 1.2, 6), "K": rng.uniform(1e3, 1e4, 6)}, index=list("ABCDEF")
    )
    stocks[gears] = f = (
        rng.dirichlet([0.5] * 4, 6) * (stocks["r"] * rng.uniform(0.2, 0.85, 6)).to_numpy()[:, None]
    )
    result = type(example)(stocks, dict.fromkeys(gears, 1))(options=["max-yield"])

    def lost(multipliers):
        return -(stocks["K"] * (f @ multipliers) * (1 - f @ multipliers / stocks["r"]).clip(0)).sum()

    most = optimize.differential_evolution(lost, [(0, 2)] * 4, seed=0, popsize=6, maxiter=25).fun
    assert lost(column(result, "gears", "multiplier", "max-yield")) < most * 0.997


def test_every_mistake_in_the_keys_is_reported_together(example):
    with pytest.raises(fishkit.InputError) as refused:
        fishkit.check(example.scenario(price={"D": 2}, boats=40, bounds={"trawls": [0, 1]}))
    found = {mistake.code: mistake for mistake in refused.value.mistakes}
    assert found.keys() == {"unknown-species", "unknown-gear", "by-gear"}
    assert found["unknown-gear"].remedy == "Did you mean 'trawl'?"
    assert found["unknown-species"].key.endswith("price.D")


def test_missing_prices_and_costs_are_not_passed_over(example, column):
    result = example(price={"A": 1}, cost={"trawl": 1})
    assert {"no-price", "no-cost"} <= codes(result) and result.warnings[0].leads
    assert column(result, "gears", "multiplier", "max-profit")[0] == 1
