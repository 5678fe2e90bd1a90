"""Every built-in passes the checks that plugin authors run."""

from unittest import SkipTest

import pytest

import fishkit
from fishkit.testing import CHECKS

REGISTRY = fishkit.Registry()
POINTS = [
    "Estimator",
    "GrowthModel",
    "EffortGenerator",
    "HarvestRule",
    "MarkovAnalyser",
    "AbmRunner",
    "OperatingModel",
]
BUILT_INS = [
    plugin
    for point in POINTS
    for plugin in REGISTRY.all(getattr(fishkit, point))
    if REGISTRY.provider(plugin).name == "fishkit"
]
# What a scenario must give, and settings that save time.
# The simulated stock ends at 0.57 of unfished.
TOLD = {"resilience": "medium", "start": "unfished", "final": [0.5, 0.7]}
KEYS = {
    "catch-only": TOLD,
    "cmsy": TOLD,
    "given": {"parameters": {"r": 0.4, "K": 14_000, "q": 0.001, "B0_K": 0.9}},
    "values": {"values": [100, 200], "sd": 5},
    "state-space": {"chains": 2, "draws": 600, "warmup": 300},
    "ices-chr": {"reference_years": [1981, 1982]},
    "age-structured": {"life_history": ["prawn", "sardine", "grouper"], "vary": 0.2},
    "dominance": {"draws": 200},
    "seasonal": {"draws": 200},
}
TRUTH, _, UNITS, _, GAPS, _ = CHECKS
EXEMPT = {
    "given": {TRUTH, UNITS},
    "values": {TRUTH, UNITS, GAPS},
    "growth model": {GAPS},
    "operating model": {GAPS},
    "Markov analyser": {UNITS},
    "ABM runner": {TRUTH, UNITS, GAPS},
}


@pytest.mark.parametrize("check", CHECKS)
@pytest.mark.parametrize("plugin", BUILT_INS, ids=lambda plugin: plugin.name)
def test_a_built_in_passes_or_says_why_the_check_does_not_apply(plugin, check):
    try:
        check(plugin, **KEYS.get(plugin.name, {}))
        skipped = False
    except SkipTest:
        skipped = True
    assert skipped == (check in EXEMPT.get(plugin.name, EXEMPT.get(plugin.noun, ())))
