"""`fishkit assess` on a mixed fishery, where each species is estimated."""

import re

import numpy as np
import pandas as pd
import pytest

import fishkit
from simulated_fisheries import schaefer_fishery
from support import SCENARIOS, cli, codes, shared

TABLE = schaefer_fishery(species=3, gears=2)[0]
REGISTRY = fishkit.Registry()


def assess(table, **keys):
    return fishkit.assess(table, plugins=REGISTRY, **keys)


def scenario_for(table, **settings):
    return REGISTRY.get(fishkit.Command, "assess").call(REGISTRY, table, settings=settings)


@pytest.fixture(scope="module")
def run():
    return assess(TABLE)


def test_protect_all_brings_the_limiting_species_to_fmsy(run, column):
    result = run["mixed.main"]
    f_fmsy = column(result, "species", "f_fmsy", "protect-all")
    assert f_fmsy.max() == pytest.approx(1) and f_fmsy.argmax() == 2
    assert result.values["limiting_species"] == "fish 3"
    assert column(result, "species", "p_overfished", "protect-all")[2] == pytest.approx(0.5, abs=0.05)


def test_next_years_catch_at_todays_effort_is_that_of_the_outlook(run, column):
    data = {"file": TABLE, "where": {"species": "fish 2"}}
    alone = fishkit.run(
        {"data": {"main": data}, "assess": {"main": {}}, "outlook": {"main": {}}}, plugins=REGISTRY
    )
    ours = column(run["mixed.main"], "species", "next_catch", "current")[1]
    assert ours == pytest.approx(alone["outlook.main"].values["catch"], rel=0.03)


def test_advised_keeps_within_the_risk_if_it_may_cut_freely(column):
    result = assess(TABLE, risk=0.1, max_cut=1)["mixed.main"]
    assert column(result, "species", "p_depleted", "current").max() > 0.2
    assert 0.07 < column(result, "species", "p_depleted", "advised").max() <= 0.1


def test_units_and_the_order_of_rows_change_nothing(run):
    other = TABLE.assign(effort=TABLE["effort"] * np.where(TABLE["gear"] == "gear 1", 24, 1)).sample(
        frac=1, random_state=0
    )
    ours, theirs = run["mixed.main"].tables, assess(other)["mixed.main"].tables
    pd.testing.assert_frame_equal(ours["species"], theirs["species"])
    assert theirs["gears"]["effort"].to_numpy() == pytest.approx(
        ours["gears"]["effort"] * np.tile([24, 1], 4)
    )


def test_others_and_rare_species_are_in_the_totals_and_stop_nothing(run, column):
    one = TABLE[TABLE["species"] == "fish 1"]
    more = [
        one.assign(species="Others", catch=40.0),
        one[one["year"] > 2021].assign(species="ray", catch=5.0),
    ]
    more += [one[:1].assign(species="eel"), one.assign(species="blank", catch=np.nan)]
    finished = assess(pd.concat([TABLE, *more]))
    result = finished["mixed.main"]
    assert finished.exit_status == 0 and "not-assessed" in codes(result)
    reasons = result.tables["status"].set_index("species")["reason"]
    assert "mix of species" in reasons["Others"] and "only 3 years" in reasons["ray"]
    before = column(run["mixed.main"], "options", "catch", "current")
    assert column(result, "options", "catch", "current") == pytest.approx(before + 90)


def test_a_minor_species_that_sets_the_advice_is_named_with_what_it_costs():
    small = TABLE.assign(catch=TABLE["catch"] * np.where(TABLE["species"] == "fish 3", 0.01, 1))
    result = assess(small, risk=0.2)["mixed.main"]
    warning = next(w for w in result.warnings if w.code == "minor-species-limits")
    assert "fish 3" in warning.cause and 'unprotected = ["fish 3"]' in warning.remedy


def test_a_few_years_are_no_ground_for_more_fishing():
    result = assess(TABLE[TABLE["year"] > 2019])["mixed.main"]
    f_fmsy = result.tables["species"].pivot(index="species", columns="option", values="f_fmsy")
    assert (f_fmsy["advised"] <= f_fmsy["current"] * 1.00001).all() and "few-years" in codes(result)


def test_the_command_adds_the_step_only_where_the_data_suit_it():
    one = TABLE[TABLE["species"] == "fish 1"]
    assert scenario_for(TABLE, **{"data.main.settings": "by species.csv"})["data"]["main"]["by"] == "species"
    assert "mixed" in scenario_for(TABLE, **{"data.main.by": "species"})
    assert "mixed" in scenario_for(one.assign(price=3, cost=1))
    assert "mixed" not in scenario_for(one)
    assert "mixed" not in scenario_for(TABLE, **{"data.main.where.species": "fish 1"})
    assert "mixed" not in scenario_for(TABLE.drop(columns="effort"))


def test_workers_give_the_same_numbers(example, money, worked):
    again = fishkit.run(example.scenario(**money), jobs=2)["mixed.main"]
    pd.testing.assert_frame_equal(again.tables["species"], worked.tables["species"], check_exact=True)


def test_the_bundled_scenario_advises_in_boats():
    finished = cli("run", SCENARIOS / "mixed_fishery.toml")
    assert finished.status == 0 and re.search(r"^trawl +\S+ +820 +\d+", finished.out, re.MULTILINE)


def test_the_north_sea_has_few_years_and_a_gear_with_no_effort():
    result = assess([shared(f"mixed/north_sea_{part}.csv") for part in ("landings", "effort")])["mixed.main"]
    assert "only 9 years" in result.brief.because and result.values["confidence"] == "low"
    assert (result.tables["gears"].query("gear == 'other'")["multiplier"] == 1).all()
    assert result.values["revenue"] / result.values["catch"] == pytest.approx(2500, rel=0.4)
