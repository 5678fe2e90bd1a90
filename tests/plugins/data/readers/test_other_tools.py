"""ASPIC, JABBA and FishStatJ files, and a reader from another package."""

import itertools
import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fishkit
from support import codes, shared


def aspic(*series):
    settings = [
        "FIT  ## mode",
        '"A title"',
        *["1"] * 9,
        str(len(series)),
        "1d0 " * len(series),
        *["1"] * 8,
        "2  ## years",
    ]
    return "\n".join([*settings, *series]) + "\n"


FLEET = '"Trawl"\nCE\n2000 1.0d1 5\n2001 -1 0.6D1  ignored'


def test_aspic_keeps_a_lone_fleets_effort(series):
    found = series(aspic(FLEET))
    assert_array_equal(
        [found.catch, found.effort, found.index().values], [[5, 6], [10, np.nan], [0.5, np.nan]]
    )


def test_aspic_sums_fleets_and_keeps_each_series_timing(read):
    result = read(
        aspic(
            FLEET,
            "'Line'\n'CC'\n2000 2 1\n2001 3 0",
            '"Spring"\nI0\n2000 7\n2001 8',
            '"Fall"\nB2\n2000 -9\n2001 9',
        )
    )
    found = result.product(fishkit.CatchSeries)
    assert found.catch.tolist() == [6, 6] and found.effort is None
    assert_array_equal(
        [index.values for index in found.indices], [[0.5, np.nan], [2, 3], [7, 8], [np.nan, 9]]
    )
    assert [index.timing for index in found.indices] == ["mean", "mean", "start", "end"]
    assert codes(result) == {"summed-fleets", "biomass-as-index"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (aspic(FLEET)[:40], "cut short"),
        (aspic(FLEET.rpartition("\n")[0]), "cut short"),
        (aspic(FLEET.replace("1.0d1", "l0")), "line 25"),
        (aspic(FLEET.replace("CE", "XX")), "line 24"),
        (aspic(FLEET + "\n2002 1 1"), "line 27"),
        (aspic(FLEET, FLEET.replace("2001", "2002")), "other years"),
    ],
)
def test_a_faulty_aspic_file_is_refused(refusal, text, words):
    assert words in refusal(text)


def test_the_albacore_aspic_file(series):
    file = shared("formats/aspic5_albn.inp")
    blocks = np.array([np.loadtxt(file, skiprows=24 + 64 * i, max_rows=62) for i in range(5)])
    found = series(file)
    assert_array_equal(found.years, blocks[0, :, 0])
    assert_allclose(found.catch, blocks[:, :, 2].sum(axis=0))
    assert_array_equal(
        [i.values for i in found.indices], np.where(blocks[:, :, 1] < 0, np.nan, blocks[:, :, 1])
    )


def test_jabbas_files_join_in_any_order_under_any_names_or_from_one(read, tmp_path):
    files = [shared(f"formats/jabba_{part}SWO_SA.csv") for part in ("Catch", "cpue", "se")]
    catch, cpue, se = (pd.read_csv(file, index_col=0) for file in files)
    renamed = [shutil.copy(file, tmp_path / f"{name}.csv") for file, name in zip(files, "abc", strict=True)]
    for file in [*map(list, itertools.permutations(files)), renamed[::-1], *files]:
        result = read(file)
        found = result.product(fishkit.CatchSeries)
        assert_allclose(found.catch, catch.Catch)
        assert_allclose([found.index(name).values for name in cpue], cpue.T)
        assert_allclose([found.index(name).se for name in se], se.T)
        assert len(result.files) == 3 and ("joined-files" in codes(result)) == (file in files)
    assert not read(files[:1]).product(fishkit.CatchSeries).indices


def test_jabba_sums_fleets_only_beside_its_indices(read, refusal, tmp_path):
    (tmp_path / "catchX.csv").write_text("Yr,LL,PS\n2000,1,2\n2001,3,4\n")
    assert "known as the catch" in refusal(tmp_path / "catchX.csv")
    (tmp_path / "cpueX.csv").write_text("Yr,LL,PS\n2000,5,NA\n2001,6,7\n")
    result = read(tmp_path / "catchX.csv")
    assert_array_equal(result.tables["rows"], [[2000, 3, 5, np.nan], [2001, 7, 6, 7]])
    assert codes(result) == {"joined-files", "summed-fleets"}


FAO = """Country (Name),ASFIS species (Name),Unit (Name),[2000],S,[2001],S,[2002],S,[2003],S
Peru,Anchoveta,Tonnes,5,,0,...,0,N,7.5,E
Chile,Anchoveta,Tonnes,0,...,1,,0,,2,
Totals - Tonnes,,,5,,1,,0,,9.5,
FAO. 2024. A citation, with a comma.
"""


def test_fishstatj_tells_missing_from_zero(read, series, refusal):
    peru = series(FAO, where={"country": "Peru"})
    assert_array_equal(peru.catch, [5, np.nan, 0, 7.5])
    assert peru.units == {"catch": "Tonnes"}
    assert read(FAO, by="Country (Name)").tables["groups"]["Country (Name)"].tolist() == ["Peru", "Chile"]
    assert 'where = { "Country (Name)" = "Peru" }' in refusal(FAO)
    assert "line 3" in refusal(FAO[: FAO.index(",0,,2")])


def test_faos_rows_add_up_to_its_own_total(records):
    file = shared("formats/fao_fishstatj_small_pelagic.csv")
    frame, published = records(file), pd.read_csv(file, index_col=0)
    assert frame.catch.isna().sum() == (published == "...").sum().sum()
    assert_allclose(
        frame.groupby("year").catch.sum(),
        published.loc["Totals - Tonnes - live weight"].filter(like="[").astype(float),
    )


class Colons(fishkit.TableReader):
    name = "colons"

    def recognises(self, name, content):
        return content.startswith(b"year:")

    def read(self, name, content, options):
        return fishkit.RawTable([line.split(":") for line in content.decode().splitlines()])


def test_another_packages_reader_is_asked_first_and_can_be_overruled(tmp_path):
    (tmp_path / "a.txt").write_text("year:catch\n2000:1,5\nTotal:1,5\n")
    step = {"file": tmp_path / "a.txt"}
    rows = fishkit.check({"data": {"it": step}}, plugins=[Colons()]).steps["data.it"].result.tables["rows"]
    assert rows.values.tolist() == [[2000, 1.5]]
    with pytest.raises(fishkit.InputError, match="ASPIC"):
        fishkit.check({"data": {"it": step | {"reader": "aspic"}}}, plugins=[Colons()])


def test_aspic_7_may_have_comments_several_series_and_cvs(read):
    text = (
        '# By hand\nASPIC-V7\n"Bream"\n# Mode\nFIT 2\nLOGISTIC YLD MLE\n2 2\nq 1e-3 1 1 0 1\nq 1e-3 1 2 0 1\nDATA\n'
        '"Fleet"\n# Type\nCC\n2000 3 10 0.2\n2001 4 20 0.2\n"Spring"\nI0\n2000 -1 -1\n2001 7 0.5\n'
    )
    result = read(text)
    fleet, spring = result.product(fishkit.CatchSeries).indices
    assert_allclose([fleet.values, spring.values, spring.se], [[3, 4], [np.nan, 7], [np.nan, 0.4723807]])
    assert spring.timing == "start" and codes(result) == {"weights-ignored"}
