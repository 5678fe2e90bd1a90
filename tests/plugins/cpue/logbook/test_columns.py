"""Catch rates alone, and columns whose values must bear out their headers."""

import numpy as np
import pandas as pd
import pytest

import fishkit

TRUTH = 0.85 ** np.arange(8)


def index(result):
    return result.tables["index"]["index"].to_numpy()


@pytest.mark.parametrize("dropped", [["catch", "effort"], ["catch"], ["effort"]])
def test_a_catch_rate_is_standardised_and_no_catch_is_made_up(cpue, logbook, dropped):
    result = cpue(logbook.assign(cpue=logbook["catch"] / logbook["effort"]).drop(columns=dropped))
    np.testing.assert_allclose(index(result) / index(result)[0], TRUTH)
    landed = np.nan if "catch" in dropped else logbook.groupby("year")["catch"].sum()
    np.testing.assert_allclose(result.product(fishkit.CatchSeries).catch, landed)


def test_a_station_without_the_species_is_a_rate_of_zero(cpue):
    tows = pd.DataFrame(
        [(1.0, "cod", 6.0), (1.0, "eel", 1.0), (2.0, "eel", 2.0), (3.0, "cod", 3.0)],
        columns=["latitude", "species", "cpue"],
    )
    assert index(cpue(tows.assign(year=2001), species="cod")) == pytest.approx([3])


def test_two_catch_rates_are_a_question(cpue, logbook):
    with pytest.raises(fishkit.InputError, match="'cpue' and 'index' could each be"):
        cpue(logbook.assign(cpue=1.0, index=2.0).drop(columns=["catch", "effort"]))


def test_an_area_that_is_a_measurement_is_no_factor(cpue, logbook):
    result = cpue(logbook.assign(area=np.random.default_rng(0).random(len(logbook))))
    np.testing.assert_allclose(index(result), index(cpue(logbook)))


def test_a_season_that_names_the_year_gives_way_to_the_month(cpue, logbook):
    result = cpue(logbook.assign(season=(logbook["year"] - (logbook["month"] < 7)).astype(str)))
    assert set(result.tables["effects"]["factor"]) == {"vessel", "month"}


def test_keys_match_names_whatever_their_capitals_and_spacing(cpue, logbook):
    result = cpue(logbook.assign(species="Oil sardine"), species=" oil  SARDINE")
    assert result.values["species"] == "Oil sardine"


def test_a_row_number_called_set_id_does_not_part_a_trips_species(cpue, logbook):
    both = pd.concat([logbook.assign(species="cod"), logbook.assign(species="eel")], ignore_index=True)
    numbered = both.assign(set_id=both.index)
    with pytest.raises(fishkit.InputError, match="differ in 'set_id'") as refused:
        cpue(numbered, species="cod")
    one_trip, apart = refused.value.mistakes[0].question.choices.values()
    right = index(cpue(both, species="cod"))
    np.testing.assert_allclose(index(cpue(numbered, species="cod", **one_trip)), right)
    np.testing.assert_allclose(index(cpue(numbered, species="cod", **apart)), right / 2)


def test_a_catch_with_no_species_is_reported(cpue, logbook):
    named = logbook.assign(species=np.where(logbook["month"] == 3, None, "cod"))
    assert "blank-species" in {warning.code for warning in cpue(named, species="cod").warnings}
