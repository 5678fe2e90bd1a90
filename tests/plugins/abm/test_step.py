import tomllib

import numpy as np
import pandas as pd
import pytest

import fishkit
from support import SCENARIOS, codes


def abm(seed=0, plugins=(), **keys):
    return fishkit.run({"seed": seed, "abm": {"a": keys}}, plugins=plugins).steps["abm.a"]


def small(**keys):
    return abm(**{"years": 2, "steps_per_year": 960, **keys}).result


def bundled(name, **changes):
    """A bundled scenario's fleets, once each."""
    steps = tomllib.loads((SCENARIOS / f"{name}.toml").read_text())["abm"]
    return {name: abm(**keys | {"replicates": 1} | changes).result.tables for name, keys in steps.items()}


class Pond(fishkit.AbmRunner):
    """Two boats, one twice as good as the other."""

    name = "pond"

    def simulate(self, options, context):
        stock = pd.DataFrame({"year": [1, 2, 3], "species": "carp", "mean": [30.0, 20, 10], "peak": 30.0})
        boats = [stock.assign(month=1, vessel=q, effort=2.0, catch=stock["mean"] * q) for q in (1, 2)]
        return fishkit.Replicate(pd.concat(boats), stock)


def test_the_tables_have_the_promised_columns():
    tables = small(replicates=2).tables
    assert list(tables["logbook"]) == ["replicate", "year", "month", "vessel", "species", "effort", "catch"]
    assert list(tables["abundance"])[:5] == ["replicate", "year", "species", "mean", "peak"]
    assert len(tables["logbook"]) == 2 * 2 * 12 * 10 * 2


def test_replicates_differ_and_repeat_whatever_their_number():
    def catches(**keys):
        return [rows.tolist() for _, rows in small(**keys).tables["logbook"].groupby("replicate")["catch"]]

    first, second = catches(replicates=2)
    assert first != second
    assert catches() == [first] != catches(seed=1)


def test_extinction_is_a_result():
    result = small(replicates=2, herbivore={"initial_abundance": 0}, targeting="seasonal")
    assert codes(result) == {"extinction"}
    assert [warning.message[:28] for warning in result.warnings] == ["In 2 of 2 replicates (1–2): "] * 2
    assert (result.tables["abundance"].query("year == 2")["peak"] == 0).all()


def test_a_fleet_that_never_fishes_still_gives_abundance():
    species = small(hauls=0).tables["species"]
    assert (species["yearly_catch"] == 0).all() and (species["last_abundance"] > 0).all()
    assert species["vessel_cv"].isna().all()


def test_another_runner_gets_the_same_measures():
    row = abm(runner="pond", plugins=[Pond()], years=3).result.tables["species"].iloc[0]
    assert row["vessel_cv"] == pytest.approx(np.std([1, 2], ddof=1) / 1.5)
    assert row["vessel_correlation"] == pytest.approx(np.corrcoef([3, 2, 1, 6, 4, 2], [3, 2, 1] * 2)[0, 1])
    assert row["yearly_catch"] == 60


def test_both_species_last_with_the_defaults():
    abundance = abm().result.tables["abundance"].groupby("species")["end"].min()
    assert abundance["herbivore"] > 2000 and abundance["piscivore"] > 300


def test_unlike_vessels_differ_more():
    fleets = bundled("fleet_a", years=10, steps_per_year=960)
    assert (
        fleets["heterogeneous"]["species"]["vessel_cv"] > 3 * fleets["homogeneous"]["species"]["vessel_cv"]
    ).all()


def test_like_vessels_track_a_depleted_piscivore_better():
    alike, unlike = (
        tables["species"].set_index("species").loc["piscivore"] for tables in bundled("fleet_b").values()
    )
    assert alike["last_abundance"] < 0.2 * alike["first_abundance"]
    assert alike["vessel_correlation"] > unlike["vessel_correlation"]


def test_vessels_that_follow_revenue_specialise():
    aim = (
        bundled("fleet_c", steps_per_year=960)["fleet"]["vessels"]
        .groupby(["year", "vessel"])["piscivore_selectivity"]
        .mean()
    )
    assert (aim[1] == 0.5).all()
    assert aim[30].min() < 0.2 and aim[30].max() > 0.8


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"fleet": "homogenous"}, "Did you mean 'homogeneous'"),
        ({"fleet": []}, "fleet is empty"),
        ({"fleet": [{"piscivore_selectivity": 2}]}, "piscivore_selectivity: This should be less"),
        ({"fleet": [{"piscivore_selectivity": 1}], "vessels": 3}, "Remove vessels"),
        ({"fleet": [{"piscivore_selectivity": 1, "first_year": 3, "last_year": 2}]}, "before first_year"),
        ({"targeting": "revenu"}, "Did you mean 'revenue'"),
        ({"piscivore": {"initial_abundance": 5000}}, "above carrying_capacity"),
        ({"effort": "increasing", "hauls": 10}, "Set final_hauls instead"),
        ({"steps_per_year": 100}, "at most once"),
        ({"snapshots": [31]}, "from 0 to 30"),
        ({"vessels": 10_000, "years": 1000}, "rows, and the limit"),
        ({"herbivore": {"carrying_capacity": 5_000_000}, "replicates": 100}, "agent-steps, and the limit"),
    ],
)
def test_wrong_keys_are_refused_before_anything_runs(keys, words):
    with pytest.raises(fishkit.InputError, match=words):
        fishkit.check({"abm": {"a": keys}})
