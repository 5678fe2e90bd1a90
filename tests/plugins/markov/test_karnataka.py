"""Against the tables of Kuriakose & Mini (2006)."""

import numpy as np
import pytest

import fishkit
from support import SCENARIOS, cli, codes

STATES = ["oil sardine", "Indian mackerel", "carangids", "whitebaits"]
TABLE_2 = [
    [0.6786, 0.22619, 0.0238, 0.0714],
    [0.2879, 0.5606, 0.1212, 0.0303],
    [0.3333, 0.3889, 0.2778, 0],
    [0.250, 0.375, 0.375, 0],
]
TABLE_3 = [
    [0.4875, 0.3667, 0.0991, 0.0467],
    [0.4671, 0.3834, 0.1053, 0.0442],
    [0.4712, 0.3798, 0.1043, 0.0447],
    [0.4677, 0.3825, 0.1056, 0.0442],
]
TABLE_4 = [0.4773, 0.3750, 0.1023, 0.0455]


@pytest.fixture(scope="module")
def karnataka():
    return fishkit.run(SCENARIOS / "karnataka.toml")


def test_table_1_gives_its_own_counts_and_limit(karnataka):
    result = karnataka["markov.table1"]
    counts = [57, 19, 3, 6, 22, 32, 5, 2, 5, 7, 5, 0, 2, 3, 3, 0]
    assert result.tables["transitions"]["count"].tolist() == counts
    assert result.tables["states"]["limiting"].round(4).tolist() == [0.5062, 0.3548, 0.0917, 0.0474]
    assert result.values["transitions"] == 171


def test_the_calendar_is_table_1(karnataka):
    calendar = karnataka["markov.table1"].tables["calendar"].set_index("year")
    assert calendar.shape == (43, 4)
    assert calendar.loc[1993].tolist() == ["whitebaits", "carangids", "Indian mackerel", "Indian mackerel"]


def test_the_implied_counts_give_tables_2_3_and_4_to_every_printed_digit(karnataka):
    tables = karnataka["markov.table2"].tables
    assert tables["transitions"]["probability"].to_numpy() == pytest.approx(np.ravel(TABLE_2), abs=5e-5)
    four = tables["n_step"].query("steps == 4")["probability"].to_numpy()
    assert four == pytest.approx(np.ravel(TABLE_3), abs=5e-5)
    assert tables["states"]["limiting"].round(4).tolist() == TABLE_4


def test_table_2_is_accepted_as_printed(markov):
    result = markov(matrix=TABLE_2, states=STATES, steps=[4])
    assert result.tables["n_step"]["probability"].to_numpy() == pytest.approx(np.ravel(TABLE_3), abs=1e-4)
    assert result.tables["states"]["limiting"].tolist() == pytest.approx(TABLE_4, abs=1e-4)
    assert result.tables["transitions"][["count", "lower", "upper"]].isna().all(axis=None)
    assert not result.warnings


def test_one_matrix_is_not_enough_for_karnataka(karnataka):
    assert {"seasons-differ", "eras-differ"} <= codes(karnataka["markov.table1"])
    assert "seasons-differ" not in codes(karnataka["markov.seasons"])
    third = karnataka["markov.seasons"].tables["states"].query("season == 'Q3'")
    assert third.loc[third["limiting"].idxmax(), "state"] == "Indian mackerel"


def test_the_forecast_starts_from_the_last_quarter(karnataka):
    first = karnataka["markov.table1"].tables["forecast"].query("steps == 1")
    assert set(first["period"]) == {"2004 Q1"}
    assert first["probability"].tolist() == pytest.approx(np.array([57, 19, 3, 6]) / 85)


def test_the_three_charts_are_there(karnataka):
    assert [chart.name for chart in karnataka["markov.table1"].charts] == ["calendar", "matrix", "approach"]


def test_the_json_has_the_promised_columns():
    finished = cli("run", SCENARIOS / "karnataka.toml", "--json")
    assert finished.status == 0
    for step in ("markov.table1", "markov.table2", "markov.seasons"):
        tables = finished.steps[step]["tables"]
        assert {"from", "to", "count", "probability"} <= set(tables["transitions"][0])
        assert {"steps", "from", "to", "probability"} <= set(tables["n_step"][0])
        assert {"state", "limiting", "mean_stay"} <= set(tables["states"][0])
