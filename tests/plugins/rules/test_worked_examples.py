"""The rules against DLMtool 6.0.7, cat3advice 0.1.1 and icesAdvice, and against arithmetic."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

import fishkit
from fishkit import CatchSeries, Draws, Evidence, HarvestRule, Index

REGISTRY = fishkit.Registry()
CATCH = [100, 110, 120, 130, 125, 120, 115, 110, 105, 100]
INDICES = [
    [0.70, 0.90, 1.00, 1.05, 1.15, 1.20],
    [1.00, 0.95, 0.85, 0.70, 0.60, 0.50],
    [0.70, 0.60, 0.80, 1.00, 1.50, 2.40],
]
UNBOUNDED = {"max_increase": None, "max_decrease": None}


def limit(name, index=INDICES[0], fit=None, **keys):
    series = CatchSeries(np.arange(2011, 2021), CATCH, indices=[Index("i", [1.5, 1.4, 1.25, 1.1, *index])])
    rule = REGISTRY.get(HarvestRule, name)
    options = rule.options(rule=name, **keys)
    return rule.decide(Evidence.of(series, options, fit), options).item()


@pytest.mark.parametrize(
    ("name", "keys", "expected"),
    [
        ("constant-catch", {}, [110] * 3),
        ("constant-catch", {"recent": 100}, [113.5] * 3),
        ("constant-catch", {"catch": 42}, [42] * 3),
        ("index-ratio", {}, [119.4915, 66, 243.75]),
        ("two-over-three", {}, [119.4915, 80, 120]),
        ("two-over-three", {"buffer": True}, [95.5932, 64, 96]),
        ("islope", {}, [90.5172, 82.2553, 99.9722]),
        ("islope", {"last_limit": 100}, [102.8605, 93.4719, 113.6048]),
        ("itarget", {}, [66.1746, 45.9172, 72.9592]),
        ("ices-rb", {}, [70, 23.5714, 120]),
        ("ices-rb", UNBOUNDED, [59.7458, 23.5714, 121.875]),
        ("ices-chr", {"harvest_rate": 150}, [90, 26.7857, 120]),
        ("ices-chr", {"harvest_rate": 150, **UNBOUNDED}, [90, 26.7857, 180]),
    ],
)
def test_index_rules_match_their_own_programs(name, keys, expected):
    assert [limit(name, index, **keys) for index in INDICES] == pytest.approx(expected, abs=1e-4)


GAPPY = [np.nan, 0.90, np.nan, 1.05, np.nan, 1.20]


@pytest.mark.parametrize("index", [GAPPY, [*GAPPY[1:], np.nan]], ids=["ends with a survey", "ends between"])
@pytest.mark.parametrize(
    ("name", "keys", "expected"),
    [
        ("index-ratio", {}, 100 * 1.2 / 0.975),
        ("two-over-three", {}, 120),
        ("islope", {"last_limit": 100}, 100 * (1 + 0.4 * np.log(1.2 / 0.9) / 4)),
        ("itarget", {}, 55 * (1 + (1.05 / 1.2 - 0.8) / 0.7)),
        ("ices-rb", UNBOUNDED, 50 * 1.2 / 0.975 * 1.2 / 1.26),
        ("ices-chr", {"harvest_rate": 150, "trigger": 1}, 90),
    ],
)
def test_a_survey_every_second_year_gives_the_mean_of_the_years_present(name, keys, expected, index):
    assert limit(name, index, **keys) == pytest.approx(expected)


def test_each_replicate_looks_back_from_its_own_last_survey():
    rule, years = REGISTRY.get(HarvestRule, "index-ratio"), np.arange(2011, 2019)
    seen = Evidence.of(CatchSeries(years, [100] * 8, indices=[Index("i", [1] * 8)]), rule.options())
    n = np.nan
    indices = np.transpose([[9, 9, 9, 1, 1, 1, 2, 2], [9, 9, 1, n, 1, n, 3, n], [1, 1, 1, 1, 1, n, n, n]])
    seen = replace(seen, catch=np.full((8, 3), 100.0), indices={"i": indices}, last_limit=np.full(3, 100.0))
    assert rule.decide(seen, rule.options()) == pytest.approx([200, 300, n], nan_ok=True)


def test_max_catch_overrides_every_other_bound_and_holds_effort_too():
    assert limit("two-over-three", max_catch=50, max_decrease=0.1) == 50
    assert limit("two-over-three", max_catch=500) == pytest.approx(119.4915)
    assert limit("constant-effort", max_catch=60) == pytest.approx(60 / 1.2)


def test_the_harvest_rate_of_reference_years():
    rate = (100 / 1.5 + 110 / 1.4) / 2
    assert limit("ices-chr", reference_years=[2011, 2012], **UNBOUNDED) == pytest.approx(0.5 * 1.2 * rate)


def fitted(biomass):
    """K = 1,000 and Fmsy = 0.2. Fmsy's draws, and so the catch's, have a log sd of 0.25."""
    keys = {"estimator": "given", "dynamics": "discrete", "parameters": {"r": 0.4, "K": 1000}}
    fit = fishkit.run({"fit": {"it": keys}}, plugins=REGISTRY)["fit.it"].product(fishkit.Fit)
    r = 0.4 * np.exp(0.25 * norm.ppf(np.linspace(0, 1, 2001)[1:-1]))
    parameters = {"r": r, "K": np.full(len(r), 1000.0)}
    draws = Draws("posterior", parameters, np.full((len(r), 2), float(biomass)), np.zeros((len(r), 1)))
    return replace(fit, draws=draws, estimate=replace(fit.estimate, draws=draws))


@pytest.mark.parametrize(
    ("name", "keys", "biomass", "expected"),
    [
        ("hockey-stick", {}, 200, 13.33),
        ("hockey-stick", {"lower": 0.2, "upper": 0.6}, 300, 15),
        ("hockey-stick", {}, 90, 0),
        ("hockey-stick", {}, 600, 120),
        ("ices-spict", {}, 200, 29.06),
        ("ices-spict", {"max_decrease": 0.1}, 140, 0),
        ("precautionary", {}, 200, 29.06),
        ("precautionary", {}, 140, 14.24),
    ],
)
def test_model_rules_on_a_known_stock(name, keys, biomass, expected):
    assert limit(name, fit=fitted(biomass), **keys) == pytest.approx(expected, abs=0.01)
