import numpy as np
import pytest
from numpy.testing import assert_allclose

import fishkit
from simulation import TRUE_MSY, stock
from support import codes

TABLE = "year,catch,effort,cpue,survey\n2000,10,5,7,3\n2001,10,5,9,3\n2002,10,5,4,3\n"
POWER = np.array([1 / 1.21, 1 / 1.1, 1])


def test_creep_corrects_effort_and_cpue_to_the_last_year_and_spares_a_survey(read):
    result = read(TABLE, effort_creep=0.1)
    rows = result.tables["rows"]
    assert_allclose([rows.effort, rows.cpue, rows["index"]], [5 * POWER, [7, 9, 4] / POWER, [3] * 3])
    assert "creep-skips-survey" in codes(result) and "10% a year" in result.summary[0]


def test_creep_may_differ_by_index(series, refusal):
    found = series(TABLE, effort_creep={"survey": 0.1})
    assert_allclose([found.effort, found.index("index").values], [[5] * 3, 3 / POWER])
    plain = series("year,catch,effort\n2000,10,5\n2001,10,5\n2002,10,5\n", effort_creep={"effort": 0.1})
    assert_allclose(plain.index().values, 2 / POWER)
    assert "Did you mean 'cpue'?" in refusal(TABLE, effort_creep={"cpeu": 0.1})


def test_an_index_of_unknown_kind_is_corrected_with_a_warning(read):
    result = read("year,catch,index\n2000,1,3\n2001,1,3\n2002,1,3\n", effort_creep=0.1)
    assert_allclose(result.tables["rows"]["index"], 3 / POWER)
    assert codes(result) == {"creep-assumes-cpue"}


def test_creep_corrects_a_logbook(records):
    frame = records("year,vessel,catch,effort\n2000,a,1,5\n2001,b,1,5\n2002,a,1,5\n", effort_creep=0.1)
    assert_allclose(frame.effort, 5 * POWER)


def test_the_true_rate_restores_the_true_msy():
    truth = stock()
    crept = truth.assign(effort=truth.effort / 1.04 ** np.arange(len(truth)))
    biased, corrected = (
        fishkit.run({"data": {"main": {"file": crept, "effort_creep": rate}}, "fit": {"it": {}}})["fit.it"]
        for rate in (0, 0.04)
    )
    assert corrected.values["msy"] == pytest.approx(TRUE_MSY, rel=0.05)
    assert biased.values["b_bmsy"] > 1.2 * corrected.values["b_bmsy"]


@pytest.mark.parametrize(
    ("keys", "remedy"),
    [
        ({"effort_creep": 2}, "For 2% a year, write 0.02"),
        ({"effort_creep": 0.5}, "write 0.005"),
        ({"effort_creep": "3%"}, "write 0.03"),
        ({"effort_creep": {"cpue": 4}}, "write 0.04"),
        ({"timing": 6}, "middle of month 6, write 0.46"),
        ({"timing": {"spring": 0.3}}, "no index 'spring'"),
    ],
)
def test_a_likely_slip_is_refused_with_its_remedy(refusal, keys, remedy):
    assert remedy in refusal(TABLE, **keys)


def test_timing_is_for_all_indices_or_for_those_named(series):
    assert [index.timing for index in series(TABLE, timing=0.5).indices] == [0.5, 0.5]
    assert [index.timing for index in series(TABLE, timing={"survey": 0.25}).indices] == [0.25, None]
    late = series(TABLE + "2003,,,,8\n", timing=0.75)
    assert late.observations(late.index("index")).time.tolist() == [2000.75, 2001.75, 2002.75, 2003.75]


SIX_YEARS = "year,catch,effort\n" + "".join(f"{2000 + n},{100 + 10 * n},{10 + 2 * n}\n" for n in range(6))


def test_a_break_gives_each_stretch_an_index_of_its_own(series):
    plain, broken = series(SIX_YEARS), series(SIX_YEARS, breaks=[2002, 2004])
    assert [index.name for index in broken.indices] == ["cpue_before_2002", "cpue_before_2004", "cpue"]
    assert [broken.years[i.observed].tolist() for i in broken.indices] == [
        [2000, 2001],
        [2002, 2003],
        [2004, 2005],
    ]
    assert np.nansum([i.values for i in broken.indices], axis=0) == pytest.approx(plain.cpue())
    assert np.isnan(broken.cpue()[:4]).all() and broken.effort[4:].tolist() == [18, 20]


def test_a_break_may_be_of_one_index_and_one_outside_the_years_is_reported(read, series):
    table = "year,catch,Acoustic survey,cpue\n2000,5,9,3\n2001,6,8,2\n2002,7,7,4\n2003,7,6,3\n"
    broken = series(table, breaks={"acoustic survey": 2002})
    assert [i.header for i in broken.indices] == [
        "Acoustic survey before 2002",
        "Acoustic survey from 2002",
        "cpue",
    ]
    assert read(table, breaks=2020).warnings[-1].code == "key-unused"


def test_unreported_catch_raises_the_catch_and_not_the_index(read, series):
    plain, raised = series(SIX_YEARS), series(SIX_YEARS, unreported={"-2001": 1, "2004-": 0.25})
    assert raised.catch == pytest.approx(plain.catch * [2, 2, 1, 1, 1.25, 1.25])
    assert raised.index().values == pytest.approx(plain.cpue())
    assert raised.cpue() == pytest.approx(1.25 * plain.cpue())
    tables = read(SIX_YEARS, unreported=0.2).tables
    assert tables["rows"]["catch"].to_numpy() == pytest.approx(1.2 * tables["recorded"]["catch"].to_numpy())


@pytest.mark.parametrize(
    ("unreported", "said"),
    [
        (20, "write 0.2"),
        ("20%", "write 0.2"),
        ({"early": 1}, "no period"),
        ({"2000-2003": 1, "2003": 2}, "2003 is in two"),
        (-0.1, "0"),
    ],
)
def test_unreported_catch_that_cannot_be_meant_is_refused(refusal, unreported, said):
    assert said in refusal(SIX_YEARS, unreported=unreported)
