"""Small invented copies of kinds of file that people have published, and the commands that refusals offer."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fishkit
from fishkit import CatchSeries
from support import ORDINARY, cli, codes, fit_to, words_of

STOCK = pd.read_csv(ORDINARY / "cv_as_index.csv")


@pytest.mark.parametrize(
    "name",
    ["bounds_as_indices", "sp_column", "metadata_rows", "cmsy_bt", "catch_type", "numbered_years_across"],
)
def test_these_hold_one_catch_and_one_index(series, name):
    found = series(ORDINARY / f"{name}.csv")
    (index,) = found.indices
    assert_array_equal([found.catch, index.values], STOCK[["catch", "index"]].T)
    assert found.effort is None and index.se is None


def test_a_cv_is_its_indexs_error(series):
    (index,) = series(ORDINARY / "cv_as_index.csv").indices
    assert_allclose(index.se**2, np.log(1 + STOCK.index_cv**2))
    assert fit_to(ORDINARY / "cv_as_index.csv").values["msy"] == pytest.approx(480, rel=0.05)
    survey, cpue = series(ORDINARY / "paired_cv_dropped.csv").indices
    assert_allclose([survey.se[0], cpue.se[0]], [0.11957, 0.19804], rtol=1e-4)


def test_a_day_of_the_month_is_no_effort(records):
    written = pd.read_csv(ORDINARY / "day_as_effort.csv")
    assert_array_equal(
        records(ORDINARY / "day_as_effort.csv")[["day", "effort"]], written[["day", "duration"]]
    )
    assert "effort" not in records(written.drop(columns="duration"))


def test_a_merged_name_is_of_each_row(records):
    pd.testing.assert_frame_equal(
        *(records(ORDINARY / f"logbook_{kind}.xlsx") for kind in ("merged", "plain"))
    )


def test_labels_are_text(records, read):
    written = pd.read_csv(ORDINARY / "areas.csv", dtype={"area": str})
    assert records(ORDINARY / "areas.csv").area.tolist() == written.area.tolist()
    for area in ("27.1", "27.10"):
        assert len(records(ORDINARY / "areas.csv", where={"area": area})) == (written.area == area).sum()
    result = read(ORDINARY / "species_case.csv", "records")
    assert set(result.tables["rows"].species) == {"Sardine", "Mackerel"} and codes(result) == {"names-merged"}


def test_broken_cells_are_named(refusal, series):
    assert "A29, A30, A31, B29" in refusal(ORDINARY / "formula_last.xlsx")
    assert "B2, B3" in refusal(ORDINARY / "formula_all.xlsx") and "save it" in refusal(
        ORDINARY / "formula_all.xlsx"
    )
    assert "line 10, column 'effort (days)': '#REF!'" in refusal(ORDINARY / "error_cells.xlsx")
    assert len(series(ORDINARY / "error_cells.xlsx", years=[2010, 2024])) == 15


@pytest.mark.parametrize("name", ["stray_other_sheet.xlsx", "stray_within.xlsx"])
def test_a_stray_cell_costs_nothing(series, name):
    expected = series(ORDINARY / "title_fit.csv")
    series(ORDINARY / name)  # The libraries load.
    tracemalloc.start()
    found = series(ORDINARY / name)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_array_equal([found.catch, found.effort], [expected.catch, expected.effort])
    assert len(found) == 30 and peak < 5e6


def test_months_across_the_top_get_their_year(records, tmp_path):
    frame = records(ORDINARY / "months_across_year_last.csv")
    assert frame.groupby(["year", "month"]).species.nunique().tolist() == [3] * 36
    assert frame.query("year == 2020 and month == 2 and species == 'scad'").catch.item() == 11
    (tmp_path / "next.csv").write_text(
        (ORDINARY / "months_across_no_year.csv").read_text().replace("95", "7")
    )
    frame = records([ORDINARY / "months_across_no_year.csv", tmp_path / "next.csv"], year=[2018, 2019])
    assert frame.query("month == 1 and species == 'scad'")[["year", "catch"]].values.tolist() == [
        [2018, 95],
        [2019, 7],
    ]


def test_one_stocks_stray_cells_trouble_no_other(series, read, refusal):
    file = ORDINARY / "stray_cells.csv"
    assert len(series(file, where={"stock": "north"})) == 20
    assert read(file, by="stock").tables["groups"].status.tolist() == ["ok", "failed"]
    assert "line 22: This row has more cells" in refusal(file, where={"stock": "south"})


def test_a_gears_catch_can_be_named_and_brings_its_effort(series):
    found = series(ORDINARY / "gear_groups.csv", columns={"catch": "Seine catch"})
    assert (found.catch[0], found.effort[0], found.units) == (211, 142, {"catch": "t", "effort": "days"})


def test_a_note_beside_a_year_is_reported(read):
    result = read(ORDINARY / "year_with_note.csv")
    assert result.tables["rows"].values[-1, :3].tolist() == [2020, 476.3, 492] and codes(result) == {
        "noted-year",
        "incomplete-year",
    }


def test_other_tools_files(series):
    spict, aspic = series(ORDINARY / "spict_long.txt"), series(ORDINARY / "aspic7.a7inp")
    assert_array_equal([spict.catch, spict.index().values], STOCK[["catch", "index"]][:12].T)
    assert spict.index().timing == 0.5 and series(ORDINARY / "index_timing.csv").index().timing == 0.875
    assert_array_equal(aspic.catch, STOCK.catch)
    assert aspic.index().values[[0, -1]].tolist() == [1.6479, 0.9681]


def test_a_survey_after_the_last_catch_is_kept(read):
    result = read(ORDINARY / "survey_after_catch.csv")
    found = result.product(CatchSeries)
    seen = found.observations(found.index())
    assert found.years[-1] == 2020 and (seen.time[-1], seen.values[-1]) == (2021, 19.5)
    assert result.tables["rows"]["index"].iloc[-1] == 19.5


def test_advice_names_what_would_help(refusal):
    assert "`cpue` step" in (tows := refusal(ORDINARY / "survey_tows.csv")) and "longitude" not in tows
    assert "'AssYear' has 2 values" in refusal(ORDINARY / "one_value_split.csv")
    assert "`cpue` step" in refusal(ORDINARY / "tows_density_only.csv")


WANTS_SERIES = """
from typing import Annotated
import fishkit

class Keys(fishkit.Options):
    data: Annotated[str | None, fishkit.Ref(fishkit.CatchSeries)] = None

class Later(fishkit.StepKind):
    name, options = "series", Keys

@fishkit.hook
def fishkit_steps():
    return [Later()]
"""


def offered(finished):
    return [words_of(line)[1:] for line in finished.err.splitlines() if line.startswith("    fishkit ")]


@pytest.mark.parametrize(
    "table",
    [
        *(
            "markov_on_series",
            "one_value_split",
            "cmsy_catch",
        ),
        "when,catch,effort\n2000,1,2\n2001,2,3\n",
        "year,catch,catch\n2000,1,2\n2001,2,3\n",
        'year,it\'s "a" $x,b.c\n2000,1,2\n2001,2,3\n',
        "year,Sea (name),catch\n2000,North Sea,1\n2000,27.10,1\n2001,North Sea,2\n2001,27.10,3\n",
        "month,catch,effort\n1,1,2\n2,2,3\n",
        "year,catch,index,index_x\n" + "".join(f"{2000 + i},5,{9.5 - i},{i * 7 % 5 + 1}\n" for i in range(8)),
    ],
)
def test_every_offered_command_works_when_pasted(tmp_path, table):
    file = ORDINARY / f"{table}.csv"
    if "\n" in table:
        (file := tmp_path / "my table.csv").write_text(table)
    scenario = tmp_path / "s.toml"
    scenario.write_text(f"[data.main]\nfile = '{file}'\n[series.later]\n")
    (plugin := tmp_path / "later.py").write_text(WANTS_SERIES)
    commands = offered(cli("check", scenario, "--plugin", plugin))
    assert commands
    for command in commands:
        finished = cli(*command, "--json")
        assert finished.status == 0, finished.err


def test_a_pasted_comparison_uses_the_index_that_it_names():
    asked = cli("compare", ORDINARY / "markov_on_series.csv")
    settings = dict(word.split("=") for word in offered(asked)[0][3::2])
    registry = fishkit.Registry()
    scenario = registry.get(fishkit.Command, "compare").call(
        registry, ORDINARY / "markov_on_series.csv", settings=settings
    )
    assert settings["data.main.columns.index"] == "ssb" and "mle-schaefer" in scenario["fit"]
