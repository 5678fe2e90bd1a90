import numpy as np
import pandas as pd
import pytest

import fishkit
from support import codes

TRUTH = 0.85 ** np.arange(8)


def shape(result):
    index = result.tables["index"]["index"].to_numpy()
    return index / index[0]


def noisy(logbook, rng):
    """Overdispersed, with a third of the catches zero."""
    return logbook.assign(
        catch=logbook["catch"] * rng.gamma(2, 0.5, len(logbook)) * rng.choice([0, 1.5, 1.5], len(logbook))
    )


def two_species(logbook, other):
    return pd.concat(
        [logbook.assign(species="cod"), logbook.assign(species="eel", catch=other)], ignore_index=True
    )


def test_nominal_is_total_catch_over_total_effort(cpue, logbook):
    table, sums = (
        cpue(logbook, method="nominal").tables["index"],
        logbook.groupby("year")[["catch", "effort"]].sum(),
    )
    assert list(table)[:5] == ["year", "catch", "effort", "index", "se"]
    np.testing.assert_allclose(table[["catch", "effort"]], sums)
    np.testing.assert_allclose(table["index"], sums["catch"] / sums["effort"])


def test_the_glm_recovers_the_decline_that_nominal_cpue_hides(cpue, logbook):
    result = cpue(logbook)
    np.testing.assert_allclose(shape(result), TRUTH)
    assert shape(cpue(logbook, method="nominal"))[-1] > 2 * TRUTH[-1]
    vessels = result.tables["effects"].query("factor == 'vessel'")["effect"]
    np.testing.assert_allclose(vessels / vessels.iloc[0], [1, 1.5, 3, 5])
    assert result.tables["index"]["effort"].sum() == pytest.approx(logbook["effort"].sum())


def test_the_glm_matches_a_formula_fit_to_every_row(cpue, logbook):
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    rng = np.random.default_rng(0)
    trips = noisy(pd.concat([logbook] * 20, ignore_index=True), rng)
    formula = "catch ~ 0 + C(year) + vessel + C(month)"
    peer = GLM.from_formula(formula, trips, family=Poisson(), exposure=trips["effort"]).fit(cov_type="HC0")
    result, centre = cpue(trips), np.eye(8) - 1 / 8
    np.testing.assert_allclose(shape(result), np.exp(peer.params.iloc[:8] - peer.params.iloc[0]), rtol=1e-6)
    se = np.sqrt(np.diag(centre @ peer.cov_params().to_numpy()[:8, :8] @ centre))
    np.testing.assert_allclose(result.tables["index"]["se"], se, rtol=0.02)


@pytest.mark.parametrize("method", ["nominal", "glm"])
def test_standard_errors_match_the_scatter_of_repeated_samples(cpue, logbook, method):
    if method == "nominal":
        logbook = logbook.assign(catch=logbook["effort"] * logbook["abundance"])
    rng = np.random.default_rng(0)
    tables = [cpue(noisy(logbook, rng), method=method).tables["index"] for _ in range(30)]
    errors = np.log([table["index"] / TRUTH for table in tables])
    errors -= errors.mean(axis=1, keepdims=True) * (method == "glm")
    assert np.sqrt(np.mean(errors**2) / np.mean([table["se"] ** 2 for table in tables])) == pytest.approx(
        1, abs=0.2
    )


@pytest.mark.parametrize("method", ["nominal", "glm", "fishing-power"])
def test_units_and_row_order_change_nothing(cpue, logbook, method):
    trips = noisy(logbook, np.random.default_rng(1))
    other = trips.assign(catch=trips["catch"] * 1e9, effort=trips["effort"] * 1e-3).sample(
        frac=1, random_state=0
    )
    one, two = (cpue(frame, method=method).tables["index"] for frame in (trips, other))
    np.testing.assert_allclose(two["index"], one["index"] * 1e12, rtol=1e-6)
    np.testing.assert_allclose(two["se"], one["se"], rtol=1e-6)


def test_a_gear_that_goes_with_the_vessel_does_no_harm(cpue, logbook):
    result = cpue(logbook.assign(gear=np.where(logbook["vessel"] < "c", "line", "net")))
    np.testing.assert_allclose(shape(result), TRUTH)
    assert set(result.tables["effects"]["factor"]) == {"month"}


def test_a_fleet_replaced_all_at_once_is_refused(cpue, logbook):
    replaced = logbook.assign(vessel=logbook["vessel"] + np.where(logbook["year"] > 2004, "2", ""))
    with pytest.raises(fishkit.StepError, match="cannot be told from a change of vessel"):
        cpue(replaced)


def test_a_vessel_or_year_without_catch_has_an_effect_of_zero(cpue, logbook):
    result = cpue(
        logbook.assign(catch=logbook["catch"] * (logbook["vessel"] != "c") * (logbook["year"] != 2004))
    )
    np.testing.assert_allclose(shape(result), TRUTH * (np.arange(8) != 3))
    assert result.tables["index"]["effort"][3] > 0
    assert "index-gaps" in codes(result)


def test_other_factors_and_banded_measurements_are_allowed_for(cpue, logbook):
    rng = np.random.default_rng(0)
    deep, north = (rng.random(len(logbook)) < (logbook["year"] - 2000) / 9 for _ in range(2))
    trips = logbook.assign(Depth=np.where(deep, 80.0, 20.0), area=np.where(north, "north", None))
    trips["catch"] *= (1 + deep) * (1 + north)
    np.testing.assert_allclose(shape(cpue(trips, bands=["depth"])), TRUTH)
    np.testing.assert_allclose(
        shape(cpue(trips, factors=["year", "vessel", "season", "area", "depth"])), TRUTH
    )
    unbanded = cpue(trips.drop(columns=["abundance", "power"]))
    assert shape(unbanded)[-1] > 1.3 * TRUTH[-1]
    assert "(not for Depth: see `factors` and `bands`)" in unbanded.summary[-1]


def test_vessel_groups_are_found_and_each_has_its_own_seasons(cpue, logbook):
    specialist = logbook["vessel"] >= "c"
    trips = logbook.assign(catch=logbook["catch"] * np.where(specialist & (logbook["month"] > 6), 4, 1))
    result = cpue(
        two_species(trips, trips["catch"] * np.where(specialist, 0.1, 5)),
        method="vessel-groups",
        species="cod",
    )
    assert result.tables["vessels"]["group"].tolist() == [1, 1, 2, 2]
    np.testing.assert_allclose(shape(result), TRUTH)
    assert not result.warnings


def test_like_vessels_make_one_group(cpue, logbook):
    assert (
        cpue(two_species(logbook, logbook["catch"]), method="vessel-groups", species="cod").values["groups"]
        == 1
    )


def test_groups_whose_power_drifts_apart_are_flagged(cpue, logbook):
    learner = logbook["vessel"] == "a"
    trips = logbook.assign(catch=logbook["catch"] * np.where(learner, 1.1 ** (logbook["year"] - 2001), 1))
    result = cpue(
        two_species(trips, trips["catch"] * np.where(learner, 0.1, 5)), method="vessel-groups", species="cod"
    )
    assert f"factor of {1.1**7:.1f}" in next(
        w.message for w in result.warnings if w.code == "groups-disagree"
    )


GEARS = pd.DataFrame(
    [(2001, "net", 100, 10), (2001, "line", 40, 20), (2002, "net", 80, 10), (2002, "line", 120, 30)],
    columns=["year", "gear", "catch", "effort"],
).astype({"catch": float, "effort": float})


def test_yearly_fishing_power_is_the_ratio_of_catch_rates(cpue):
    result = cpue(GEARS, method="fishing-power", yearly_power=True)
    assert result.values["standard_gear"] == "net"
    np.testing.assert_allclose(result.tables["gears"]["power"], [0.2, 1, 0.5, 1])
    np.testing.assert_allclose(
        result.tables["index"][["catch", "effort", "index"]], [[140, 14, 10], [200, 25, 8]]
    )


def test_constant_fishing_power_bridges_years_without_the_standard_gear(cpue, logbook):
    gears = logbook.query("month == 6").rename(columns={"vessel": "gear"})
    table = cpue(gears, method="fishing-power", standard_gear="D").tables["index"]
    np.testing.assert_allclose(table["index"], 5 * 2 * TRUTH)
    np.testing.assert_allclose(
        table["effort"], (gears["effort"] * gears["power"] / 10).groupby(gears["year"]).sum()
    )


def test_adding_up_unlike_gears_is_flagged(cpue):
    assert "mixed-gears" in codes(cpue(GEARS, method="nominal"))
