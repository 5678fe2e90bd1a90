"""Kinds of data that SPiCT's reference fits do not cover, against simulated truth."""

from dataclasses import replace

import numpy as np
import pytest

from fishkit import Index, Observations, StepError

MONTHS = 1 + 0.6 * np.sin(2 * np.pi * (np.arange(12) + 0.5) / 12)


@pytest.mark.parametrize(
    "data, step",
    [
        ({"season": MONTHS}, 1 / 24),
        ({"season": (0, 1, 2, 1)}, 1 / 16),
        ({"season": (0.5, 1.5)}, 1 / 16),
        ({"closed": [9, 10]}, 1 / 16),
        ({"effort": True, "season": (0.5, 1, 1.5, 1)}, 1 / 16),
    ],
)
def test_it_finds_the_truth(stock, estimate, data, step):
    series, biomass = stock(**data)
    found = estimate(series, model="schaefer")
    assert found.converged and not found.doubts and found.report.values["time_step"] == step
    assert found.intervals["msy"][0] == pytest.approx(125, rel=0.1)
    assert found.intervals["b_bmsy"][0] == pytest.approx(biomass[-1] / 500, rel=0.15)
    np.testing.assert_allclose(found.history.catch, series.catch, rtol=0.15)


def test_months_keep_their_catch_on_a_grid_that_does_not_divide_them(stock, estimate):
    series, _ = stock(season=MONTHS)
    fine, coarse = (estimate(series, model="schaefer", time_step=step) for step in (None, 1 / 16))
    assert coarse.intervals["msy"] == pytest.approx(fine.intervals["msy"], rel=0.02)
    with pytest.raises(StepError, match="less than a step"):
        estimate(series, time_step=0.25)


def test_a_closed_last_year_has_no_fishing_and_can_reopen(stock, estimate):
    found = estimate(stock(closed=[23])[0], model="schaefer")
    assert found.intervals["f_fmsy"] == (0, 0, 0) and not found.draws.f[:, -1].any()
    ahead = found.forecast(2024, 0.2)
    assert ahead["catch"][0] == pytest.approx(0.2 * ahead["biomass"][0], rel=0.1)


def test_part_of_a_year_is_not_taken_for_light_fishing(stock, estimate):
    series, _ = stock(season=(0.5, 1, 1.5, 1))
    half = series.catch_detail[:-2]
    cut = replace(series, catch=half.yearly(series.years), catch_detail=half, incomplete=[2023])
    assert estimate(cut).history.catch[-1] == pytest.approx(series.catch[-1], rel=0.15)


def test_an_index_after_the_last_catch_moves_the_status_and_extends_the_states(stock, estimate):
    whole, _ = stock(25, timing=0.25)
    series, index = whole.until(2023), whole.observations(whole.index())
    found = []
    for last in (0.8, 1.25):
        detail = replace(index, values=index.values * np.append(np.ones(24), last))
        found.append(estimate(replace(series, indices=[replace(series.index(), detail=detail)]), model="fox"))
    assert found[1].history.biomass[-1] / found[1].parameters["K"] > 1.1 * (
        found[0].history.biomass[-1] / found[0].parameters["K"]
    )
    assert len(found[0].history.f) == 24 and found[0].report.tables["states"]["decimal_year"].max() == 2025


def test_effort_replaces_its_own_cpue_but_not_a_standardised_one(stock, estimate):
    series, _ = stock(effort=True)

    def fitted(*indices):
        return set(estimate(replace(series, indices=indices)).report.tables["observations"]["series"])

    assert fitted() == fitted(Index("index", (1000 * series.cpue()).round())) == {"catch", "effort"}
    assert fitted(Index("cpue", series.index().values)) == {"catch", "cpue"}
    assert fitted(series.index()) == {"catch", "effort", "index_survey"}
    rate = Index("index", series.cpue())
    series = replace(series, effort=np.where(series.years > 2017, series.effort, np.nan))
    assert fitted(rate) == {"catch", "index"}


def test_years_before_any_observation_change_nothing(stock, estimate):
    series, _ = stock()
    index = replace(series.index(), values=np.append([np.nan] * 3, series.index().values))
    longer = replace(
        series, years=np.arange(1997, 2024), catch=np.append([0, 0, 0], series.catch), indices=[index]
    )
    found = estimate(longer)
    assert found.intervals["msy"] == pytest.approx(estimate(series).intervals["msy"], rel=1e-3)
    assert not found.history.f[:3].any() and found.draws.biomass.shape[1] == 28


def test_overlapping_catches_are_refused(stock, estimate):
    series, _ = stock()
    detail = Observations(series.years, series.catch, 1.5)
    with pytest.raises(StepError, match="2001 overlaps"):
        estimate(replace(series, catch_detail=detail))
