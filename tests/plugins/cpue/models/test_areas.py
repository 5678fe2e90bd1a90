"""Areas with trends of their own."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.genmod.families import Poisson
from statsmodels.genmod.generalized_linear_model import GLM

import fishkit
from support import codes

SIZES = {"north": 600.0, "south": 300.0, "west": 100.0}
YEARS = np.arange(8)
DENSITY = np.array([10 * 0.75**YEARS, 6 * 0.9**YEARS, 8.0 + 0 * YEARS])
TRUTH = np.array([0.6, 0.3, 0.1]) @ DENSITY


def fished(rng, trips=600, density=DENSITY, noise=False):
    """The fleet moves to the small area that stays good."""
    year, vessel = rng.integers(8, size=trips), rng.integers(4, size=trips)
    area = np.where(rng.random(trips) < year / 12, 2, rng.integers(3, size=trips))
    effort = rng.uniform(1, 5, trips)
    catch = effort * density[area, year] * (1 + vessel) * (rng.gamma(3, 1 / 3, trips) if noise else 1)
    names = np.array(list(SIZES))[area]
    return pd.DataFrame(
        {"year": 2001 + year, "vessel": vessel.astype(str), "area": names, "effort": effort, "catch": catch}
    )


def shape(result):
    index = result.tables["index"]["index"].to_numpy()
    return index / index[0]


def test_weighting_by_area_finds_the_decline_that_one_trend_misses(cpue):
    trips = fished(np.random.default_rng(0))
    weighted, plain = cpue(trips, area_sizes=SIZES), cpue(trips)
    np.testing.assert_allclose(shape(weighted), TRUTH / TRUTH[0])
    assert not codes(weighted) & {"areas-differ", "areas-filled", "equal-areas"}
    assert shape(plain)[-1] > 1.5 * shape(weighted)[-1]
    assert "areas-differ" in codes(plain)
    same = fished(np.random.default_rng(0), density=np.outer([1, 2, 3], TRUTH), noise=True)
    assert "areas-differ" not in codes(cpue(same))


def test_sizes_come_from_a_column_or_are_equal(cpue):
    trips = fished(np.random.default_rng(0)).rename(columns={"area": "Bank"})
    by_column = cpue(trips.assign(km2=trips["Bank"].map(SIZES)), area="bank", area_sizes="km2")
    np.testing.assert_allclose(shape(by_column), TRUTH / TRUTH[0])
    equal = cpue(trips, area="bank")
    np.testing.assert_allclose(shape(equal), DENSITY.sum(axis=0) / 24)
    assert codes(equal) - codes(cpue(trips, area="bank", area_sizes="equal")) == {"equal-areas"}
    np.testing.assert_allclose(
        shape(cpue(trips, area="bank", area_sizes={"North": 1, "south": 0, "west": 0})), 0.75**YEARS
    )


def test_the_index_is_that_of_a_dense_fit_with_interactions(cpue):
    trips = fished(np.random.default_rng(1), noise=True)
    peer = GLM.from_formula(
        "catch ~ C(year) * area + vessel", trips, family=Poisson(), exposure=trips["effort"]
    ).fit()
    grid = pd.MultiIndex.from_product(
        [SIZES, 2001 + YEARS, ["0"]], names=["area", "year", "vessel"]
    ).to_frame()
    index = list(SIZES.values()) @ peer.predict(grid).to_numpy().reshape(3, 8)
    np.testing.assert_allclose(shape(cpue(trips, area_sizes=SIZES)), index / index[0], rtol=1e-6)


def test_a_survey_gives_the_stratified_mean_with_empty_strata_as_zeros(cpue):
    tows = fished(np.random.default_rng(2), noise=True).drop(columns="vessel")
    tows.loc[(tows["year"] == 2005) & (tows["area"] == "north"), "catch"] = 0.0
    sums = tows.groupby(["year", "area"])[["catch", "effort"]].sum()
    mean = (sums["catch"] / sums["effort"]).unstack() @ pd.Series(SIZES) / 1000
    np.testing.assert_allclose(cpue(tows, area_sizes=SIZES).tables["index"]["index"], mean)


def test_an_area_not_fished_follows_the_others_with_a_warning(cpue):
    trips = fished(np.random.default_rng(0), density=np.outer([1, 2, 3], TRUTH))
    result = cpue(trips.query("area != 'north' or year < 2007"), area_sizes=SIZES)
    np.testing.assert_allclose(shape(result), TRUTH / TRUTH[0])
    assert result.tables["areas"].query("filled")["year"].tolist() == [2007, 2008]
    assert "60%" in next(w.message for w in result.warnings if w.code == "areas-filled")


@pytest.mark.parametrize("kept", ["year > 0", "area != 'north' or year < 2006"])
def test_standard_errors_match_the_scatter_of_repeated_samples(cpue, kept):
    rng, density = np.random.default_rng(0), np.outer([1, 2, 3], TRUTH)
    tables = [
        cpue(fished(rng, 400, density, True).query(kept), area_sizes=SIZES).tables["index"] for _ in range(20)
    ]
    errors = np.log([table["index"] / TRUTH for table in tables])
    errors -= errors.mean(axis=1, keepdims=True)
    ratio = np.sqrt(np.mean(errors**2) / np.mean([table["se"] ** 2 for table in tables]))
    # Filling a gap allows for areas that part ways, which these do not.
    assert (0.8 if kept == "year > 0" else 0.5) < ratio < 1.2


def test_areas_that_share_no_vessel_cannot_be_weighed_against_each_other(cpue):
    trips = fished(np.random.default_rng(0))
    with pytest.raises(fishkit.StepError, match="cannot be told from the effect of vessel"):
        cpue(trips.assign(vessel=trips["vessel"] + trips["area"]), area_sizes=SIZES)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"area_sizes": {"north": 1, "south": 1}}, "no size for area 'west'"),
        ({"area_sizes": {**SIZES, "nrth": 1}}, "Did you mean 'north'"),
        ({"area_sizes": dict.fromkeys(SIZES, 0)}, "size above 0"),
        ({"area_sizes": "depth"}, "varies within"),
        ({"area_sizes": "vessel"}, "should hold sizes"),
        ({"area": "year"}, "no area"),
    ],
)
def test_sizes_that_do_not_suit_are_refused(cpue, keys, words):
    trips = fished(np.random.default_rng(0), 100)
    with pytest.raises(fishkit.InputError, match=words):
        cpue(trips.assign(depth=trips["effort"]), **keys)
