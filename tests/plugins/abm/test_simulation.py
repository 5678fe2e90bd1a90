"""The default runner's rules, each against a closed form or an exact account."""

import numpy as np
import pandas as pd
import pytest

from fishkit_plugins.abm.options import SaulDieOptions
from fishkit_plugins.abm.sea import Sea
from fishkit_plugins.abm.simulation import simulate

STILL = {"recruits_per_mature": 0, "natural_mortality": 0}
ABSENT = {"initial_abundance": 0}


def run(seed=0, **keys):
    options = SaulDieOptions(**{"years": 1, "steps_per_year": 1200, **keys})
    return simulate(options, np.random.default_rng(seed))


def accounts(species, **keys):
    return run(**keys).abundance.query(f"species == '{species}'").reset_index(drop=True)


def assert_binomial(count, trials, chance):
    assert abs(count - trials * chance) < 4 * np.sqrt(trials * chance * (1 - chance))


def aims(**keys):
    vessels = run(**keys).tables["vessels"]
    return vessels.pivot(index=["year", "month"], columns="vessel", values="piscivore_selectivity")


@pytest.mark.parametrize("seed", range(8))
def test_fish_are_conserved(seed):
    rng = np.random.default_rng(seed)
    biology = [
        {
            "carrying_capacity": int(rng.integers(1, most)),
            "recruitment_time": rng.uniform(0.05, 1.5),
            "first_recruitment": rng.uniform(0, 1),
            "natural_mortality": rng.uniform(0, 1),
        }
        for most in (3000, 400)
    ]
    one = run(
        seed,
        years=4,
        steps_per_year=int(rng.integers(240, 700)),
        grid=int(rng.integers(3, 90)),
        fleet="heterogeneous",
        targeting=["fixed", "revenue", "seasonal"][seed % 3],
        herbivore=biology[0],
        piscivore=biology[1],
        snapshots=[4],
    )
    table = one.abundance.set_index(["species", "year"]).sort_index()
    deaths = table[["catch", "predation", "starvation", "natural"]].sum(axis=1)
    assert (table["end"] - table["start"] == table["recruits"] - deaths).all()
    assert (table["catch"] == one.logbook.groupby(["species", "year"])["catch"].sum()).all()
    assert ((table["mean"] <= table["peak"]) & (table["end"] >= 0)).all()
    for name, species in zip(("herbivore", "piscivore"), biology, strict=True):
        years = table.loc[name]
        assert years["start"].tolist() == [species["carrying_capacity"], *years["end"][:-1]]
        assert years["peak"].max() == species["carrying_capacity"]
        assert years.loc[4, "end"] == (one.tables["snapshots"]["agent"] == name).sum()


def test_a_move_goes_to_each_of_nine_cells_alike_and_wraps():
    keys = {"herbivore": {**STILL, "carrying_capacity": 90_000}, "piscivore": ABSENT}
    sea = Sea(SaulDieOptions(grid=5, **keys), np.random.default_rng(0))
    before = sea.snapshot()
    sea.advance(np.zeros(1, bool), np.zeros((2, 10)), np.zeros((2, 10), np.int64))
    after = sea.snapshot()
    assert set(after["x"]) == set(after["y"]) == set(range(5))
    moves = ((after[["x", "y"]] - before[["x", "y"]] + 1) % 5 - 1).value_counts()
    assert set(moves.index) == {(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)}
    for count in moves:
        assert_binomial(count, len(after), 1 / 9)


def test_natural_deaths_follow_the_exponential_law():
    herbivore = {"recruits_per_mature": 0, "natural_mortality": 0.7, "carrying_capacity": 50_000}
    year = accounts("herbivore", hauls=0, herbivore=herbivore, piscivore=ABSENT).iloc[0]
    assert_binomial(year["end"], 50_000, np.exp(-0.7))
    assert year["mean"] == pytest.approx(50_000 * -np.expm1(-0.7) / 0.7, rel=0.01)


def test_a_haul_takes_fish_from_nine_cells_by_catchability_and_selectivity():
    fleet = [{"piscivore_selectivity": 0.9, "herbivore_selectivity": s} for s in (0.2, 0.6)]
    herbivore = {**STILL, "carrying_capacity": 50_000, "catchability": 0.5}
    catch = (
        run(grid=30, hauls=12, fleet=fleet, herbivore=herbivore, piscivore=ABSENT)
        .logbook.groupby("vessel")["catch"]
        .sum()
    )
    share = 1 - ((1 - 9 / 900 * 0.5 * 0.2) * (1 - 9 / 900 * 0.5 * 0.6)) ** 12
    assert_binomial(catch["0"], 50_000, share / 4)
    assert_binomial(catch["1"], 50_000, share * 3 / 4)


def test_a_hungry_piscivore_starves_unless_a_herbivore_is_in_its_cell():
    # Each hunts once, for one step, when there is a herbivore for every two cells.
    piscivore = {**STILL, "carrying_capacity": 2000, "starvation_steps": 1, "meal_interval": 1}
    table = run(
        grid=400, hauls=0, herbivore={**STILL, "carrying_capacity": 80_000}, piscivore=piscivore
    ).abundance
    assert table["predation"].sum() + table["starvation"].sum() == 2000
    assert_binomial(table["starvation"].sum(), 2000, np.exp(-0.5))


def test_piscivores_take_old_and_young_alike():
    herbivore = {"initial_abundance": 4000, "first_recruitment": 0, "natural_mortality": 0}
    piscivore = {**STILL, "carrying_capacity": 500, "meal_interval": 0.2}
    one = run(grid=10, hauls=0, herbivore=herbivore, piscivore=piscivore, snapshots=[1])
    ages = one.tables["snapshots"].query("agent == 'herbivore'")["age"]
    assert len(ages) == 8000 - 2500
    assert_binomial(4000 - (ages > 1.5).sum(), 2500, 0.5)


def test_only_mature_fish_spawn():
    herbivore = {
        "initial_abundance": 1000,
        "recruits_per_mature": 1,
        "age_at_maturity": 2,
        "natural_mortality": 0,
    }
    recruits = accounts("herbivore", years=3, hauls=0, herbivore=herbivore, piscivore=ABSENT)["recruits"]
    for count, mature in zip(recruits, (1000, 1000, 1000 + recruits[0]), strict=True):
        assert abs(count - mature) < 4 * np.sqrt(mature)


def test_effort_is_constant_or_rises_in_a_straight_line():
    def yearly(**keys):
        logbook = run(years=4, **keys).logbook.query("vessel == '0' and species == 'piscivore'")
        return logbook.groupby("year")["effort"].sum().tolist()

    assert yearly(hauls=100) == [100] * 4
    assert yearly(effort="increasing", final_hauls=800) == [100, 300, 500, 700]


def test_a_vessel_fishes_only_in_its_years():
    logbook = run(years=4, fleet=[{"piscivore_selectivity": 0.5, "first_year": 2, "last_year": 3}]).logbook
    fished = logbook.groupby("year")[["effort", "catch"]].sum() > 0
    assert fished["effort"].tolist() == fished["catch"].tolist() == [False, True, True, False]


def test_snapshots_change_no_other_number():
    with_them = run(years=2, snapshots=[0, 0.25, 0.333, 2])
    pd.testing.assert_frame_equal(with_them.logbook, run(years=2).logbook)
    assert with_them.tables["snapshots"]["time"].unique().tolist() == [0, 0.25, 0.333, 2]


def test_a_vessel_leans_to_its_better_earner_in_proportion_to_its_risk():
    fleet = [{"piscivore_selectivity": 0.5, "risk": risk} for risk in (0, 0.4, 1)]
    keys = {"fleet": fleet, "targeting": "revenue", "revenue_weight": 0.5, "herbivore": {"price": 0}}
    by_year = aims(years=3, **keys).groupby("year").mean().to_numpy()
    np.testing.assert_allclose(by_year, [[0.5, 0.5, 0.5], [0.5, 0.6, 0.75], [0.5, 0.7, 0.95]])


def test_only_seasonal_targeting_moves_within_the_year_and_it_follows_recruitment():
    assert (aims(years=3, targeting="revenue").groupby("year").nunique() == 1).all().all()
    months = aims(years=8, targeting="seasonal", revenue_weight=0).mean(axis=1).groupby("month").mean()
    assert months[[4, 5, 6]].max() < 0.5 < months[[10, 11, 12]].min()


def test_revenue_is_catch_times_price():
    one = run(herbivore={"price": 2}, piscivore={"price": 11})
    earned = one.logbook["catch"] * one.logbook["species"].map({"herbivore": 2, "piscivore": 11})
    by_vessel = one.tables["vessels"].groupby("vessel")["revenue"].sum()
    assert by_vessel.tolist() == earned.groupby(one.logbook["vessel"]).sum().tolist()
