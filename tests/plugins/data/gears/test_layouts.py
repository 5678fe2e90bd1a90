"""One stock, several gears: every layout gives the same series."""

import numpy as np
import pandas as pd
import pytest

import fishkit
from support import codes, shared

YEARS = np.arange(2000, 2012)
BIOMASS = np.linspace(1000, 450, 12)
HOURS, TRIPS = np.linspace(2000, 9000, 12).round(), (40 + 25 * np.sin(YEARS)).round()
TRAWL, SEINE = 2e-5 * HOURS * BIOMASS, 1e-3 * TRIPS * BIOMASS


def rows(**more):
    gears = {"trawl": (TRAWL, HOURS), "ring seine": (SEINE, TRIPS), **more}
    return pd.concat(
        [
            pd.DataFrame({"year": YEARS, "gear": name, "catch": c, "effort": e})
            for name, (c, e) in gears.items()
        ],
        ignore_index=True,
    )


def saved(folder, files):
    for name, frame in files.items():
        frame.to_csv(folder / name, index=False)
    return [str(folder / name) for name in files]


def across(*headers):
    return pd.DataFrame(dict(zip(("year", *headers), (YEARS, TRAWL, HOURS, SEINE, TRIPS), strict=True)))


def pivoted(amount, index="year", columns="gear"):
    return rows().pivot(index=index, columns=columns, values=amount).reset_index()


def assert_follows_the_stock(found, total=TRAWL + SEINE):
    assert found.catch == pytest.approx(total)
    ratio = found.index().values / BIOMASS
    assert np.nanmax(ratio) == pytest.approx(np.nanmin(ratio), rel=1e-6)


LAYOUTS = {
    "rows": {"a.csv": rows()},
    "fleets": {"a.csv": rows().rename(columns={"gear": "Fleet"})},
    "indonesian": {"a.csv": rows().set_axis(["Tahun", "Alat tangkap", "Produksi (ton)", "Upaya"], axis=1)},
    "rates": {"a.csv": rows().assign(cpue=lambda t: t["catch"] / t["effort"]).drop(columns="effort")},
    "across": {
        "a.csv": across(
            "Trawl catch (t)", "Trawl effort (hours)", "Ring seine catch (t)", "Ring seine effort"
        )
    },
    "prefixed": {"a.csv": across("catch_trawl", "effort_trawl", "catch_ring_seine", "effort_ring_seine")},
    "by unit": {"a.csv": across("trawl_t", "trawl_hours", "ring_seine_t", "ring_seine_trips")},
    "bracketed": {
        "a.csv": across("catch (trawl)", "effort (trawl)", "catch (ring seine)", "effort (ring seine)")
    },
    "two files": {"a.csv": rows().drop(columns="catch")[::-1], "b.csv": rows().drop(columns="effort")},
    "two files across": {"catch.csv": pivoted("catch"), "effort.csv": pivoted("effort")},
    "one of each": {"a.csv": rows().drop(columns="effort"), "effort.csv": pivoted("effort")},
    "years across": {f"{amount}.csv": pivoted(amount, "gear", "year") for amount in ("catch", "effort")},
    "a file each": {"a.csv": rows()[:12], "b.csv": rows()[12:]},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_sum_of_the_catches_and_each_gears_own_effort(series, tmp_path, layout):
    found = series(saved(tmp_path, LAYOUTS[layout]))
    assert_follows_the_stock(found)
    efforts = {gear.name.lower(): gear.recent_effort for gear in found.gears}
    assert efforts == pytest.approx({"ring seine": TRIPS[-3:].mean(), "trawl": HOURS[-3:].mean()})
    assert max(found.gear_shares()) == pytest.approx(TRAWL[-3:].sum() / (TRAWL + SEINE)[-3:].sum())


def test_a_gears_unit_and_the_order_of_rows_change_no_digit(series):
    rng = np.random.default_rng(0)
    noisy = rows().assign(catch=lambda t: t["catch"] * rng.lognormal(0, 0.3, len(t)))
    other = noisy.assign(effort=noisy["effort"] * np.where(noisy["gear"] == "trawl", 60 / 7, 1e-3)).sample(
        frac=1, random_state=0
    )
    assert series(noisy).effort.tolist() == series(other).effort.tolist()


def test_gears_may_begin_end_or_lack_effort_and_their_catch_still_counts(series):
    table = rows(other=(np.full(12, 30.0), np.nan))
    trawl, seine = (table["gear"] == name for name in ("trawl", "ring seine"))
    table.loc[trawl & (table["year"] == 2005), "effort"] = np.nan
    table = table[~(trawl & (table["year"] < 2003)) & ~(seine & (table["year"] > 2008))]
    found = series(table)
    assert_follows_the_stock(found, 30 + TRAWL * (YEARS >= 2003) + SEINE * (YEARS <= 2008))
    assert [gear.recent_effort for gear in found.gears] == pytest.approx(
        [np.nan, 0, HOURS[-3:].mean()], nan_ok=True
    )


def test_gears_that_never_overlap_are_separate_indices(read):
    table = rows()
    result = read(table[(table["gear"] == "trawl") == (table["year"] > 2005)])
    found = result.product(fishkit.CatchSeries)
    assert [index.observed.sum() for index in found.indices] == [6, 6] and found.effort is None
    assert "unlinked-gears" in codes(result)


def test_a_gear_that_takes_little_counts_for_little(series):
    wild = 0.5 * np.random.default_rng(1).lognormal(0, 1, 12)
    table = rows(line=(wild, np.full(12, 1e6)))
    ratio = series(table).index().values / BIOMASS
    assert np.ptp(np.log(ratio)) < 0.02
    table.loc[(table["year"] == 2004) & (table["gear"] != "line"), "effort"] = np.nan
    assert np.isnan(series(table).index().values[4])


def test_the_index_is_that_of_a_poisson_model_with_effort_as_its_offset(series):
    api = pytest.importorskip("statsmodels.api")
    table = rows(line=(SEINE[::-1], HOURS)).sample(frac=0.85, random_state=3).sort_values("year")
    design = pd.get_dummies(table["year"]).join(pd.get_dummies(table["gear"], drop_first=True)).astype(float)
    fitted = api.GLM(table["catch"], design, api.families.Poisson(), exposure=table["effort"]).fit()
    index = series(table).index().values
    assert index / index[0] == pytest.approx(
        np.exp(fitted.params.iloc[:12] - fitted.params.iloc[0]), rel=1e-6
    )


def test_months_are_summed_and_a_last_year_in_part_is_left_out(read):
    months = rows().merge(pd.DataFrame({"month": range(1, 13)}), how="cross")
    months[["catch", "effort"]] /= 12
    assert_follows_the_stock(read(months).product(fishkit.CatchSeries))
    result = read(months[(months["year"] < 2011) | (months["month"] < 7)])
    assert result.product(fishkit.CatchSeries).years[-1] == 2010 and "incomplete-year" in codes(result)


def test_a_survey_beside_the_gears_is_kept(series, tmp_path):
    survey = pd.DataFrame({"year": YEARS, "survey": BIOMASS})
    for found in series(rows().merge(survey)), series(saved(tmp_path, {"a.csv": rows(), "b.csv": survey})):
        assert found.index().values == pytest.approx(BIOMASS) and len(found.gears) == 2


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        (rows(), {"where": {"gear": "trawl"}}),
        (LAYOUTS["prefixed"]["a.csv"], {"columns": {"catch": "catch_trawl"}}),
    ],
)
def test_one_gear_of_several_is_read_with_a_warning_that_leads(read, table, keys):
    result = read(table, **keys)
    assert result.product(fishkit.CatchSeries).effort == pytest.approx(HOURS)
    (warning,) = (warning for warning in result.warnings if warning.code == "one-gear-of-several")
    assert warning.leads and "'ring seine' is missing" in warning.cause


def test_a_total_across_the_columns_adds_only_what_the_named_gears_lack(series):
    table = LAYOUTS["prefixed"]["a.csv"].drop(columns="effort_ring_seine")
    assert len(series(table.assign(total_catch=(TRAWL + SEINE).round())).gears) == 2
    found = series(table.assign(total_catch=TRAWL + SEINE + 30))
    assert_follows_the_stock(found, TRAWL + SEINE + 30)
    assert found.gears[-1].recent_catch == pytest.approx(30)


def test_columns_that_may_be_species_are_not_summed_in_silence(read):
    assert "guessed-gears" in codes(read(across("cod catch", "cod effort", "hake catch", "hake effort")))


def test_a_gap_in_an_important_gears_catch_is_reported(read):
    result = read(rows().drop(index=4))
    assert "'trawl' in 2004" in next(w for w in result.warnings if w.code == "gear-catch-missing").cause


def test_a_series_keeps_its_gears_when_it_is_cut_short(series):
    assert series(rows()).until(2005).gears[1].recent_effort == pytest.approx(HOURS[3:6].mean())


def test_eight_indian_gears(series):
    file = shared("mixed/cmfri_gears.csv")
    found = series(file)
    assert found.catch == pytest.approx(pd.read_csv(file).groupby("year")["catch"].sum())
    assert len(found.gears) == 8 and found.index().observed.all()
