"""Effort under its many names, and what only sounds like a catch rate."""

import numpy as np
import pandas as pd
import pytest

import fishkit

RNG = np.random.default_rng(3)
BOATS = RNG.integers(30, 45, 16).astype(float)
EACH = np.linspace(3, 24, 16).round(1)
CATCH = (BOATS * EACH * np.linspace(0.9, 0.3, 16)).round()


def table(**columns):
    return pd.DataFrame({"year": np.arange(2001, 2017), "catch": CATCH, **columns})


def first_answer(read, frame):
    with pytest.raises(fishkit.InputError) as refused:
        read(frame)
    keys = next(iter(refused.value.mistakes[0].question.choices.values()))
    return {key.rpartition(".")[2]: value for key, value in keys.items()}


@pytest.mark.parametrize("boats", ["boats", "n_boats", "No. of vessels", "Effort (boats)", "nb_pirogues"])
@pytest.mark.parametrize(
    "time", ["boatday", "BoatDays", "seadays", "vessel-days", "n_trips", "fishinghours", "jours_mer"]
)
def test_time_fished_comes_before_a_count_of_boats(series, boats, time):
    assert series(table(**{boats: BOATS, time: BOATS * EACH})).effort == pytest.approx(BOATS * EACH)


@pytest.mark.parametrize(
    "each",
    [
        "n_landings_per_boat",
        "landings per boat",
        "No. of landings/boat",
        "trips_per_boat",
        "Days/vessel",
        "avg_days",
        "landings_per_vessel_year",
        "catch_events_per_boat",
        "days",
    ],
)
def test_effort_for_each_boat_is_multiplied_by_the_boats(read, series, each):
    frame = table(boats=BOATS, **{each: EACH})
    assert series(frame, columns=first_answer(read, frame)).effort == pytest.approx(BOATS * EACH)


def test_a_catch_for_each_boat_that_is_the_catch_over_the_boats_is_an_index(series):
    found = series(table(boats=BOATS, landings_per_boat=(CATCH / BOATS).round(2)))
    assert found.index().values == pytest.approx(CATCH / BOATS, abs=0.01)


@pytest.mark.parametrize("header", ["CPUEobs", "obsCPUE", "cpuestd", "CPUEjpn", "stdcpue", "surveyindex"])
def test_an_index_may_be_fused_with_another_word(series, header):
    assert series(table(**{header: 30 - EACH})).index().values == pytest.approx(30 - EACH)


def test_an_index_of_effort_is_no_index_of_abundance(series):
    assert series(table(effort_index=EACH)).effort == pytest.approx(EACH)


@pytest.mark.parametrize("other", ["Year", "Año", "yr"])
def test_two_columns_of_years_need_no_question_if_they_agree(series, refusal, other):
    assert series(table(**{other: [f"{y}/{y + 1}" for y in range(2001, 2017)]})).years[0] == 2001
    assert "could each be the year" in refusal(table(**{other: np.arange(2002, 2018)}))


@pytest.mark.parametrize(
    "header", ["boatday", "n_trips", "Trawler hours", "canoes", "YrTot", "All fish", "H1", "Sem 2", "January"]
)
def test_effort_totals_and_periods_are_no_species(header):
    frame = pd.DataFrame({"year": np.arange(2001, 2017), "cod": CATCH, "ling": CATCH[::-1], "dab": BOATS})
    frame[header] = CATCH.max() + BOATS * EACH
    run = fishkit.run({"data": {"main": {"file": frame}}, "markov": {"main": {}}})
    assert set(run["markov.main"].tables["periods"]["state"]) == {"cod", "ling"}


@pytest.mark.parametrize(
    "header", ["landings_per_boat", "cpi_index", "trips_per_vessel", "catch_per_capita", "survey_days"]
)
def test_a_fragment_of_a_header_gives_no_role_against_the_values(read, header):
    result = read(table(**{header: EACH}))
    assert list(result.tables["rows"]) == ["year", "catch"] and f"'{header}'" in result.summary[1]


def test_boats_are_not_taken_unasked_beside_an_unknown_column_that_is_like_effort(read):
    assert first_answer(read, table(boats=BOATS, Fangtage=BOATS * EACH))["effort"] == "Fangtage"
