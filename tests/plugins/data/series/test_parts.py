"""The key `add`."""

import numpy as np
import pandas as pd
import pytest

import fishkit
from support import codes

YEARS = np.arange(2001, 2011)


def ports(seed=0, names=("Ash", "Elm", "Oak"), **columns):
    rng = np.random.default_rng(seed)
    frame = pd.MultiIndex.from_product([YEARS, names], names=["year", "port"]).to_frame(index=False)
    return frame.assign(catch=rng.integers(50, 900, len(frame)).astype(float), **columns)


def summed(frame, column="catch"):
    return frame.groupby("year")[column].sum().to_numpy()


def with_sum(frame, name, of):
    total = frame[frame["port"].isin(of)].groupby("year", as_index=False)["catch"].sum().assign(port=name)
    return pd.concat([frame, total]).sort_values("year", kind="stable", ignore_index=True)


@pytest.mark.parametrize("name", ["Total", "All ports", "TOTAL NORTH", "Ruritania"])
def test_a_total_is_never_counted_with_its_parts(read, name):
    frame = ports()
    result = read(with_sum(frame, name, ["Ash", "Elm", "Oak"]), add="port")
    assert result.tables["rows"]["catch"].tolist() == summed(frame).tolist()
    assert codes(result) <= {"totals-left-out", "rows-left-out"} and result.warnings


def test_subtotals_are_found_as_well_as_the_grand_total(series):
    frame = ports(names=("Ash", "Elm", "Oak", "Yew"))
    north, south = (frame[frame["port"].isin(names)] for names in (["Ash", "Elm"], ["Oak", "Yew"]))
    table = pd.concat([with_sum(north, "North", ["Ash", "Elm"]), with_sum(south, "South", ["Oak", "Yew"])])
    table = with_sum(table, "Country", ["North", "South"])
    assert series(table, add="port").catch.tolist() == summed(frame).tolist()


def test_fixed_shares_that_happen_to_add_up_are_all_parts(series):
    frame = ports()
    whole = summed(frame)
    frame["catch"] = np.outer(whole, [0.5, 0.3, 0.2]).ravel()
    assert series(frame, add="port").catch == pytest.approx(whole)


def test_a_total_serves_in_the_years_that_have_no_parts(read):
    frame = ports()
    table = with_sum(frame, "All ports", ["Ash", "Elm", "Oak"]).query("year > 2003 or port == 'All ports'")
    result = read(table, add="port")
    assert result.tables["rows"]["catch"].tolist() == summed(frame).tolist()
    assert "parts-missing" not in codes(result)


def test_a_part_that_lacks_years_is_named(read):
    (warning,) = read(ports().query("port != 'Oak' or year > 2002"), add="port").warnings
    assert warning.code == "parts-missing" and "'Oak' in 2001–2002" in warning.cause


def test_a_row_typed_twice_is_not_added(refusal):
    frame = ports()
    assert "2001 is on lines" in refusal(pd.concat([frame, frame[:1]], ignore_index=True), add="port")


def test_effort_is_summed_and_the_catch_rate_worked_out_afresh(series):
    frame = ports(effort=np.arange(30) % 7 + 10.0)
    found = series(frame.assign(cpue=(frame["catch"] / frame["effort"]).round(2)), add="port")
    assert found.effort.tolist() == summed(frame, "effort").tolist()
    assert [index.values for index in found.indices] == [pytest.approx(summed(frame) / found.effort)]


def test_effort_repeated_on_every_part_counts_once(series):
    assert series(ports(effort=np.repeat(YEARS - 1990.0, 3)), add="port").effort.tolist() == [*(YEARS - 1990)]


def test_catch_with_no_effort_does_not_raise_the_catch_rate(read):
    frame = ports(effort=np.tile([10.0, 20.0, np.nan], 10))
    result = read(frame, add="port")
    assert result.tables["rows"]["cpue"].to_numpy() == pytest.approx(summed(frame.dropna()) / 30)
    assert codes(result) == {"effort-raised"}


def test_indices_are_never_summed(series):
    survey = np.linspace(9, 4, 10)
    assert series(ports(survey=np.repeat(survey, 3)), add="port").index().values == pytest.approx(survey)
    found = series(ports(survey=np.outer(survey, [1, 2, 5]).ravel()), add="port")
    assert [index.header for index in found.indices] == ["survey of Ash", "survey of Elm", "survey of Oak"]
    assert found.indices[2].values == pytest.approx(5 * survey)


def test_each_gear_keeps_its_own_catch_rate(series):
    frame = ports(effort=np.tile([10.0, 2000.0, 5.0], 10)).rename(columns={"port": "gear"})
    found = series(frame, add="gear")
    assert found.effort is None and found.indices[1].values == pytest.approx(frame["catch"][1::3] / 2000)


def test_the_sum_is_offered_first_but_never_of_species(read):
    frame = pd.concat([ports(1).assign(species="cod"), ports(2).assign(species="ling")], ignore_index=True)
    for table, first in ((ports(), {"add": "port"}), (frame, {"by": "species", "add": "port"})):
        with pytest.raises(fishkit.InputError) as refused:
            read(table)
        offered = next(iter(refused.value.mistakes[0].question.choices.values()))
        assert offered == {f"data.it.{key}": value for key, value in first.items()}
    rows = read(frame, by="species", add="port").tables["rows"]
    assert rows.query("species == 'ling'")["catch"].tolist() == summed(ports(2)).tolist()


def test_records_keep_their_species_apart(records):
    frame = pd.concat([ports(1).assign(species="cod"), ports(2).assign(species="ling")], ignore_index=True)
    rows = records(frame, add="port")
    assert list(rows) == ["year", "catch", "species"]
    assert rows["catch"].tolist() == [*summed(ports(1)), *summed(ports(2))]
