"""Tables of species by gear, and what can be wrong with them."""

from typing import Annotated

import numpy as np
import pandas as pd
import pytest

import fishkit
from simulated_fisheries import schaefer_fishery
from support import codes

NAMES = {"gear 1": "gillnet", "gear 2": "seine", "gear 3": "trawl"}
NAMES |= {"fish 1": "anchovy", "fish 2": "mackerel", "fish 3": "sardine", "fish 4": "shark"}
TABLE = schaefer_fishery(years=10)[0].replace(NAMES)
TRAWL = TABLE[TABLE["gear"] == "trawl"].groupby("year")["effort"].first().to_numpy()


class Kept(fishkit.StepKind):
    """Hands back each species' series."""

    class options(fishkit.Options):
        data: Annotated[str | None, fishkit.Ref(fishkit.CatchSeries)] = None

    name, gathers = "kept", True

    def run(self, options, context):
        parts = context.parts(options.data)
        return fishkit.Result(products=[{n: p.result.product(fishkit.CatchSeries) for n, p in parts.items()}])


REGISTRY = fishkit.Registry([Kept()])


def run(file, **keys):
    scenario = {"data": {"main": {"file": file, "by": "species", **keys}}, "kept": {"main": {}}}
    return fishkit.run(scenario, plugins=REGISTRY)


def species(file, **keys):
    return run(file, **keys)["kept.main"].product(dict)


def mistake(file, **keys):
    with pytest.raises(fishkit.InputError) as refused:
        run(file, **keys)
    return refused.value.mistakes[0]


def changed(row, column, value):
    table = TABLE.copy()
    table.loc[row, column] = value
    return table


def test_effort_counts_once_whether_it_is_on_every_row_on_one_or_in_its_own_file():
    once = TABLE.assign(effort=TABLE["effort"].where(TABLE["species"] == "anchovy"))
    apart = [TABLE.drop(columns="effort"), TABLE[["year", "gear", "effort"]].drop_duplicates()]
    for file in TABLE, once, apart:
        assert species(file)["shark"].gears[2].effort == pytest.approx(TRAWL)


def test_without_by_it_asks_which_species_in_a_way_that_a_program_can_read():
    found = mistake(TABLE, by=None)
    assert (found.code, found.columns) == ("several-species", ("species",))


def test_different_efforts_are_parts_or_a_slip():
    slipped = changed(17, "effort", 5.0)
    found = mistake(slipped)
    assert (found.code, found.line) == ("efforts-differ", 19) and "2001, 'trawl'" in found.cause
    assert [keys["data.main.species_effort"] for keys in found.question.choices.values()] == [
        "whole",
        "parts",
    ]
    assert species(slipped, species_effort="whole")["shark"].gears[2].effort == pytest.approx(TRAWL)
    parts = TABLE.assign(effort=TABLE["effort"] * TABLE["species"].map({"anchovy": 0.4}).fillna(0.2))
    assert species(parts, species_effort="parts")["shark"].gears[2].effort == pytest.approx(TRAWL)


@pytest.mark.parametrize(
    ("column", "right", "wrong"), [("gear", "trawl", "trwal"), ("species", "mackerel", "mackrel")]
)
def test_a_misspelt_name_is_a_question(column, right, wrong):
    table = changed(17, column, wrong)
    found = mistake(table)
    assert (found.code, found.line) == ("two-spellings", 19) and right in found.cause
    assert species(table, same={wrong: right})["mackerel"].catch == pytest.approx(
        species(TABLE)["mackerel"].catch
    )
    apart = species(table, same={wrong: wrong})
    assert wrong in [*apart, *(gear.name for gear in apart["mackerel"].gears)]


def test_a_gear_may_be_misspelt_in_the_file_of_effort_alone():
    effort = TABLE[["year", "gear", "effort"]].drop_duplicates().replace({"trawl": "trawls"})
    assert mistake([TABLE.drop(columns="effort"), effort]).code == "two-spellings"


@pytest.mark.parametrize("spelling", ["Gillnet", "gill net", "gill-net"])
def test_capitals_spaces_and_hyphens_make_no_other_gear(spelling):
    finished = run(changed(12, "gear", spelling))
    assert len(finished["kept.main"].product(dict)["anchovy"].gears) == 3
    assert "names-merged" in codes(finished["data.main"])


@pytest.mark.parametrize(
    ("kind", "name", "parts"),
    [
        ("gear", "Mechanised", ["seine", "trawl"]),
        ("species", "pelagics", ["anchovy", "sardine"]),
        ("gear", "All", NAMES.values()),
    ],
)
def test_a_total_among_its_parts_is_refused_whatever_it_is_called(kind, name, parts):
    other = "gear" if kind == "species" else "species"
    sums = TABLE[TABLE[kind].isin(parts)].groupby(["year", other], as_index=False)["catch"].sum()
    found = mistake(pd.concat([TABLE, sums.assign(**{kind: name})], ignore_index=True))
    assert (found.code, found.line) == ("total-among-parts", len(TABLE) + 2) and name in found.remedy


@pytest.mark.parametrize(
    ("column", "value", "code"),
    [
        ("catch", -3.0, "negative"),
        ("effort", -3.0, "negative"),
        ("price", -3.0, "negative"),
        ("gear", "", "no-name"),
        ("year", 2100, "stray-year"),
    ],
)
def test_a_bad_cell_is_refused_at_its_line(column, value, code):
    found = mistake(changed(17, column, value))
    assert (found.code, found.line) == (code, 19) and found.remedy


def test_a_row_given_twice_and_a_catch_with_no_fishing_are_refused():
    assert mistake(pd.concat([TABLE, TABLE[17:18]], ignore_index=True)).code == "repeated-row"
    assert mistake(changed([14, 17, 20, 23], "effort", 0.0)).code == "zero-effort"


def test_units_that_cannot_be_added_are_refused():
    assert mistake(TABLE.assign(unit=np.where(TABLE["gear"] == "trawl", "kg", "t"))).code == "mixed-units"
    assert mistake(TABLE.assign(unit=np.where(TABLE["year"] < 2005, "days", "hours"))).code == "mixed-units"


@pytest.mark.parametrize(
    ("kind", "count", "code"), [("gear", 101, "too-many-gears"), ("species", 1001, "too-many-species")]
)
def test_the_limits(kind, count, code):
    many = pd.DataFrame({kind: [f"number {n}" for n in range(count)]})
    assert (
        mistake(
            TABLE[:12]
            .drop(columns=kind)
            .drop_duplicates(["gear" if kind == "species" else "species"])
            .merge(many, how="cross")
        ).code
        == code
    )


def test_others_and_rare_species_keep_their_catch_but_have_no_index():
    table = TABLE.replace({"anchovy": "Others"})
    found = species(table[(table["species"] != "shark") | (table["year"] % 3 == 0)])
    assert [len(each.indices) for each in found.values()] == [0, 1, 1, 0]
    assert found["Others"].catch == pytest.approx(species(TABLE)["anchovy"].catch)


@pytest.mark.parametrize(
    "columns",
    [
        {"price (USD/t)": 2000.0, "cost": 7.0},
        {"price (USD/kg)": 2.0, "cost per boat": TABLE["effort"] * 7 / 50},
        {"value (USD)": TABLE["catch"] * 2000, "total cost": TABLE["effort"] * 7},
    ],
)
def test_prices_are_for_a_unit_of_catch_and_costs_for_a_unit_of_effort(columns):
    gear = species(TABLE.assign(boats=50, **columns).rename(columns={"catch": "catch (t)"}))["shark"].gears[2]
    assert (gear.price[-1], gear.cost[-1], gear.recent_boats) == pytest.approx((2000, 7, 50))
    assert gear.currency == "USD"


def test_one_species_keeps_the_effort_that_only_other_rows_give(series):
    empty = TABLE.assign(species="NA", catch=np.nan).drop_duplicates(["year", "gear"])
    table = pd.concat([TABLE.assign(effort=np.nan), empty], ignore_index=True)
    assert (
        series(table, where={"species": "Shark"}).effort.tolist() == species(TABLE)["shark"].effort.tolist()
    )
    assert list(species(table)) == ["anchovy", "mackerel", "sardine", "shark"]


def test_an_unknown_column_may_be_the_effort():
    found = mistake(TABLE.rename(columns={"effort": "zeit", "species": "Resource"}), by="Resource")
    assert (found.code, found.columns) == ("which-effort", ("zeit",))
