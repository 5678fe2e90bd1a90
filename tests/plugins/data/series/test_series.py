"""Indices, and the keys that choose rows."""

import hashlib

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fishkit import CatchSeries, Records
from support import SCENARIOS, codes, shared

CLEAN = pd.read_csv(SCENARIOS / "data" / "banten_bay_2000_2010.csv")
CPUE = CLEAN.catch / CLEAN.effort
STOCKS = "stock,year,catch,effort\n" + "".join(
    f"{name},{year},{base + year - 2000},10\n"
    for year in (2000, 2001, 2002)
    for name, base in (("NA", 1), ("07", 50))
)


@pytest.mark.parametrize("header", ["CPUE", "index", "Catch per trip", "catch/effort", "CPUE (kg/trip)"])
@pytest.mark.parametrize("copy", [CPUE.round(2), (CPUE * 1000).round()])
def test_a_rounded_copy_of_catch_over_effort_changes_nothing(read, header, copy):
    result = read(CLEAN.assign(**{header: copy}))
    assert_array_equal(result.product(CatchSeries).index().values, CPUE)
    assert not result.warnings


def test_a_cpue_that_disagrees_is_reported_and_can_be_set_aside(read, series):
    frame = CLEAN.assign(cpue=CPUE.round(4).where(CLEAN.year != 2004, 0.1026))
    (warning,) = read(frame).warnings
    assert warning.code == "cpue-disagrees" and "in 2004 (line 6 has 0.103, not 0.0103)" in warning.message
    assert_array_equal(series(frame, columns={"index": []}).index().values, CPUE)


def test_a_precise_index_is_used_as_given(series):
    file = shared("public/yellowfin_pella1969.csv")
    assert_array_equal(series(file).index("index").values, pd.read_csv(file)["index"])


def test_standard_errors_find_their_indices(series):
    found = series("year,se_b,catch,index_a,index_b,cv_a\n2000,0.3,1,2,3,0.5\n2001,,1,4,,0.5\n")
    assert [index.name for index in found.indices] == ["index_a", "index_b"]
    assert_array_equal(found.index("b").se, [0.3, np.nan])
    assert_allclose(found.index("a").se, 0.4723807)
    assert series("year,catch,CPUE,SE\n2000,1,2,0.25\n").index("cpue").se == [0.25]
    named = series(
        "year,catch,a,b,x,y\n2000,1,2,3,0.1,0.2\n", columns={"index": ["b", "a"], "se": ["y", "x"]}
    )
    assert [(index.values[0], index.se[0]) for index in named.indices] == [(3, 0.2), (2, 0.1)]


def test_an_index_is_not_mistaken_for_row_numbers_or_an_error(series):
    assert series("year,catch,index\n2000,5,1\n2001,6,2\n2002,7,3\n").index().values.tolist() == [1, 2, 3]
    found = series("year,catch,index_LL1,index_SE,se_LL1,se_SE\n2000,5,1,2,0.3,0.1\n")
    assert [(index.name, index.se) for index in found.indices] == [("index_LL1", 0.3), ("index_SE", 0.1)]


def test_indices_that_differ_only_in_brackets_stay_apart(series):
    found = series("year,catch,CPUE (trawl),CPUE (line),SE (line)\n2000,1,2,3,0.5\n")
    assert [(i.name, i.values[0], i.se) for i in found.indices] == [
        ("CPUE (trawl)", 2, None),
        ("CPUE (line)", 3, 0.5),
    ]


def test_the_result_names_the_file_it_read(read, tmp_path):
    result = read("year,catch\n2000,1\n")
    assert result.files == {str(tmp_path / "table.csv"): hashlib.sha256(b"year,catch\n2000,1\n").hexdigest()}
    assert not result.product(CatchSeries).indices


@pytest.mark.parametrize(
    "text", [STOCKS, "year,species,catch\n2000,a,1\n2001,b,2\n", STOCKS.replace("stock", "zone")]
)
def test_several_stocks_are_never_taken_for_one(refusal, text):
    message = refusal(text)
    assert "where = {" in message and "by = " in message


def test_several_stocks_that_no_step_uses_are_only_shown(read):
    assert read(STOCKS, None).product(Records).frame.shape == (6, 4)


def test_where_and_years_choose_rows_before_they_are_checked(series, refusal):
    text = STOCKS.replace("NA,2001,2", "NA,2001,two")
    assert series(text, where={"Stock": 7}, years=[2001, 2050]).catch.tolist() == [51, 52]
    assert series(text, where={"stock": ["na"]}, years=[2002, 2002]).catch.tolist() == [3]
    assert "Did you mean 'NA'?" in refusal(text, where={"stock": "NAT"})
    assert "The data cover 2000–2002" in refusal(text, years=[1990, 1995])
    assert "first year and then the last" in refusal(text, years=[2002, 2000])


def test_a_total_can_be_asked_for(series):
    text = "year,gear,catch\n2000,net,1\n2000,line,2\n2000,Total,3\n"
    assert series(text, where={"gear": "total"}).catch.tolist() == [3]


@pytest.mark.parametrize(
    "fault", ["NA,2001,2x,10", "NA,2000,2,10", "NA,2001,2,0", "NA,2O01,2,10", "NA,2001,-2,10"]
)
def test_a_stock_with_bad_data_fails_alone(read, fault):
    tables = read(STOCKS.replace("NA,2001,2,10", fault), by="stock").tables
    assert tables["groups"][["stock", "status"]].values.tolist() == [["NA", "failed"], ["07", "ok"]]
    assert "line 4" in tables["groups"].reason[0]
    assert tables["rows"].catch.tolist() == [50, 51, 52]


def test_by_takes_several_columns_and_years_across(read):
    rows = read(
        "sea,fish,item,2000,2001\nN,cod,catch,1,2\nN,cod,effort,3,4\nS,cod,catch,5,6\n", by=["sea", "fish"]
    ).tables["rows"]
    assert rows["sea / fish"].tolist() == ["N / cod"] * 2 + ["S / cod"] * 2
    assert_array_equal(rows[["catch", "effort"]], [[1, 3], [2, 4], [5, np.nan], [6, np.nan]])


def test_by_needs_a_stock_on_every_row_and_notices_a_second_spelling(read, refusal):
    assert "line 4, column 'stock'" in refusal(STOCKS.replace("NA,2001", ",2001"), by="stock")
    assert "similar-names" in codes(read(STOCKS.replace("NA,2001", "na,2001"), by="stock"))


def test_yearly_files_join_by_year(series, refusal, tmp_path):
    files = [tmp_path / name for name in ("a.csv", "b.csv", "c.csv")]
    for file, text in zip(
        files, ["Año;Esfuerzo\n2002;30\n2001;20\n", "year,catch\n2000,1\n2001,2\n2002,3\n"] * 2, strict=False
    ):
        file.write_text(text, encoding="utf-8")
    assert_array_equal(series(files[:2]).effort, [np.nan, 20, 30])
    assert "has the effort too" in refusal(files)


def test_a_missing_file_suggests_its_neighbour(refusal, tmp_path):
    (tmp_path / "bream.csv").touch()
    assert "Did you mean 'bream.csv'?" in refusal(tmp_path / "braem.csv")
    assert "folder" in refusal(tmp_path)


def test_a_series_is_charted_in_its_own_units(read):
    charts = read("year,catch (kg),effort (trips)\n2000,5,2\n2001,6,3\n").charts
    assert [chart.y_label for chart in charts] == ["Catch (kg)", "Effort (trips)"]
