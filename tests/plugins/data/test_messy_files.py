"""The Banten Bay series, as people might save it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fishkit import CatchSeries
from support import SCENARIOS, cli, codes

MESSY = Path(__file__).parent / "messy"
CLEAN = pd.read_csv(SCENARIOS / "data" / "banten_bay_2000_2010.csv")


@pytest.mark.parametrize(
    ("name", "warnings"),
    [
        ("indonesian.csv", {"rows-left-out"}),
        ("spanish_latin1.csv", set()),
        ("years_across.tsv", set()),
        ("r_export.csv", {"columns-left-out", "empty-years"}),
        ("ambiguous_thousands.csv", {"ambiguous-number"}),
    ],
)
def test_gives_the_clean_files_numbers(read, name, warnings):
    result = read(MESSY / name)
    pd.testing.assert_frame_equal(
        result.tables["rows"][list(CLEAN)], CLEAN, check_dtype=False, check_exact=True
    )
    assert codes(result) == warnings


def test_split_years_count_as_their_first_and_units_are_kept(series):
    found = series(MESSY / "indian_bulletin_kg.csv")
    assert_array_equal(found.years, CLEAN.year)
    assert_allclose(found.catch, CLEAN.catch * 1000)
    assert_array_equal(found.effort, CLEAN.effort)
    assert found.units == {"catch": "kg", "effort": "trips"}


@pytest.mark.parametrize(
    ("name", "catch", "effort"),
    [("closed_year.csv", 0, 0), ("missing_effort.csv", 24.19, np.nan), ("missing_year.csv", np.nan, np.nan)],
)
def test_zero_missing_and_closed_stay_distinct(read, name, catch, effort):
    result = read(MESSY / name)
    found = result.product(CatchSeries)
    assert_array_equal(
        [found.years[4], found.catch[4], found.effort[4], found.cpue()[4]], [2004, catch, effort, np.nan]
    )
    assert codes(result) == ({"missing-data"} if effort != 0 else set())


@pytest.mark.parametrize("wants", ["series", None])
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("duplicate_year.csv", "2004 is on lines 6 and 7"),
        ("catch_without_effort.csv", "line 6, column 'effort': 2004 has a catch but zero effort"),
        ("typo.csv", "line 6, column 'catch': '24.l9'"),
    ],
)
def test_faults_are_named_with_their_place(refusal, name, words, wants):
    message = refusal(MESSY / name, wants)
    assert words in message and name in message


def test_the_keys_settle_an_ambiguous_number(read):
    file = MESSY / "ambiguous_thousands.csv"
    message = read(file).warnings[0].message
    assert all(word in message for word in ("125.050", "125.05,", "decimal", "thousands"))
    for keys, first in (({"decimal": "."}, 125.05), ({"thousands": "."}, 125050), ({"decimal": ","}, 125050)):
        result = read(file, **keys)
        assert result.tables["rows"].catch[0] == first and not result.warnings


def test_check_shows_the_table_and_how_it_was_read(tmp_path):
    scenario = tmp_path / "scenario.toml"
    scenario.write_text(f"[data.bream]\nfile = '{MESSY / 'indonesian.csv'}'\n")
    finished = cli("check", scenario)
    shown = " ".join(finished.out.split())
    assert finished.status == 0
    assert all(words in shown for words in ("decimal commas", "Jumlah", "2010", "141"))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf\r\n \r\n", "empty"),
        (b"year,catch,effort\n", "no data"),
        (b"year,catch,effort", "no data"),
        (b"year,catch,effort\nTotal,0,0\n", "No row"),
        (b"2000,1,2\n2001,3,4\n", "header"),
        (b"year,catch,effort\n2000,1,2\n2001,3,4\n2002,1", "cut short"),
        (b"year,catch,effort\n2000,1,2\n2001,3,4\n20", "cut short"),
        (b'year,catch,effort\n2000,1,2\n2001,"3,4', "not closed"),
        ("year,catch\n2000,1\n".encode("utf-16")[:-1], "cut short"),
        (b"year,catch\n2000,1\n\0\0\0\0", "damaged"),
        (np.random.default_rng(1).bytes(3000), "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "damaged"),
        (b"PK\x03\x04 and no more", "cut short"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(100), "cut short"),
        (b"<html><table>", "web page"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_exits_2_with_its_cause(tmp_path, content, words):
    (tmp_path / "bad.csv").write_bytes(content)
    (tmp_path / "scenario.toml").write_text("[data.it]\nfile = 'bad.csv'\n")
    finished = cli("check", tmp_path / "scenario.toml")
    assert finished.status == 2
    assert "bad.csv" in finished.err and words in " ".join(finished.err.split())
