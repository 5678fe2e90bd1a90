"""Logbooks, landings by species and states."""

import numpy as np
import pandas as pd
import pytest

from fishkit import Records
from support import codes

LOGBOOK = """Buku harian;;;;;;
Tanggal;Kapal;Alat tangkap;Jenis ikan;Upaya (hari);Hasil tangkapan (kg);Kedalaman;Zona
15/01/2020;007;jaring;layang;2;1.250,5;12,5;A
15/02/2020;12;jaring;kembung;1,5;-;30;2
Jumlah;;;;3,5;1.250,5;;
"""


def test_a_logbook_is_typed_and_keeps_its_lines(read):
    records = read(LOGBOOK, "records").product(Records)
    expected = {
        "year": [2020, 2020],
        "month": [1, 2],
        "date": ["15/01/2020", "15/02/2020"],
        "vessel": ["007", "12"],
        "gear": ["jaring", "jaring"],
        "species": ["layang", "kembung"],
        "effort": [2, 1.5],
        "catch": [1250.5, np.nan],
        "Kedalaman": [12.5, 30],
        "Zona": ["A", "2"],
    }
    pd.testing.assert_frame_equal(records.frame, pd.DataFrame(expected, pd.Index([3, 4], name="line")))
    assert records.units == {"effort": "hari", "catch": "kg"}


def test_a_logbook_is_not_summed_into_a_series(refusal):
    assert "`cpue` step" in refusal(
        "year,month,vessel,catch,effort\n2000,1,a,1,1\n2000,1,b,1,1\n2000,2,a,1,1\n"
    )


@pytest.mark.parametrize(
    "names", [["A", "C", "F"], ["Sardine", "Other landings", "Tuna"], ["cod catch", "ling catch", "x"]]
)
def test_species_across_the_top_all_stay_species(read, names):
    result = read(f"year,{','.join(names)},Total\n2000,1,2,3,6\n2001,4,5,6,15\n", "records")
    assert list(result.tables["rows"]) == ["year", *names] and codes(result) == {"columns-left-out"}


def test_a_typo_does_not_turn_a_species_into_text(refusal):
    assert "line 3, column 'cod': '2x'" in refusal(
        "year,cod,ling\n2000,1,2\n2001,2x,3\n2002,1,1\n", "records"
    )


def test_years_across_the_top_become_rows_without_their_total(records):
    frame = records(",2000,2001\ncod,1,2\nling,3,4\nTotal,4,6\n")
    assert frame[["species", "year", "catch"]].values.tolist() == [
        ["cod", 2000, 1],
        ["cod", 2001, 2],
        ["ling", 2000, 3],
        ["ling", 2001, 4],
    ]


def test_a_total_among_species_is_left_out(records):
    assert records("year,species,catch\n2000,cod,1\n2000,ling,2\n2000,TOTAL,3\n").catch.tolist() == [1, 2]


@pytest.mark.parametrize(
    "states", [["oil sardine", "Indian mackerel"], ["Area 1", "Area 2"], ["1", "2"], ["average", "good"]]
)
def test_a_lone_column_of_states(records, states):
    frame = records("state\n" + "\n".join([*states, "", *states]) + "\nSource: a survey\n")
    assert frame.state.to_dict() == dict(zip([2, 3, 5, 6], states * 2, strict=True))


def test_a_first_state_is_not_taken_for_a_header(refusal):
    assert "not a header" in refusal("cod\nling\ncod\n", "records")


def test_landings_near_2000_are_not_taken_for_years(records):
    assert records("year,cod,ling\n2000,1850,2100\n2001,1900,1950\n").cod.tolist() == [1850, 1900]
    assert records("year,cod,ling\n2000,2001,2002\n2001,1,2\n").cod.tolist() == [2001, 1]


def test_a_name_is_one_name_however_it_was_typed(records):
    text = (
        "year,species\n2000,atún rojo\n2001,atu\u0301n\xa0rojo\n2002, atún  rojo\n".encode() + b"2003,\xff\n"
    )
    assert records(text).species.tolist()[:3] == ["atún rojo"] * 3
