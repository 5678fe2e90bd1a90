"""Each check fails a plugin that has its fault. Most are the samples of `new-plugin`, spoiled."""

from dataclasses import replace
from unittest import SkipTest

import numpy as np
import pytest

import fishkit
from fishkit import testing
from fishkit_plugins.estimators.mle import MaximumLikelihood
from fishkit_plugins.starters.samples.abm_runner import SampleAbmRunner
from fishkit_plugins.starters.samples.effort_generator import Level, SampleEffortGenerator
from fishkit_plugins.starters.samples.estimator import SampleEstimator
from fishkit_plugins.starters.samples.growth_model import SampleGrowthModel
from fishkit_plugins.starters.samples.markov_analyser import SampleMarkovAnalyser
from fishkit_plugins.starters.samples.step import SampleStepKind


class Spoiled(SampleEstimator):
    def __init__(self, before=None, after=None):
        self.before, self.after = before, after

    def estimate(self, series, model, options, context):
        series = (self.before and self.before(series, options)) or series
        found = super().estimate(series, model, options, context).parameters
        return fishkit.Estimate({**found, "K": self.after(found["K"]) if self.after else found["K"]})


class ClosesGaps(MaximumLikelihood):
    def estimate(self, series, model, options, context):
        known = ~np.isnan(series.cpue())
        series = fishkit.CatchSeries(series.years[: known.sum()], series.catch[known], series.effort[known])
        return super().estimate(series, model, options, context)


def overwritten(series, options):
    series.catch.flags.writeable = True
    series.catch[3] *= 1 + 1e-12


def crashing(series, options):
    int(series.effort.sum())


def mute(series, options):
    if np.isnan(series.effort).any():
        raise fishkit.StepError()


class FirstUnit(SampleGrowthModel):
    @staticmethod
    def production(biomass, r, K):
        return r * biomass * (1 - biomass / K) * biomass / (biomass + 50)


class WrongAccelerator(SampleGrowthModel):
    power_law = fishkit.PowerLaw(exponent=1)


class InPlace(SampleGrowthModel):
    @staticmethod
    def production(biomass, r, K):
        biomass /= K
        return r * K * biomass * (1 - biomass)


class GapsAsZero(SampleEffortGenerator):
    def generate(self, series, options, context):
        return Level(np.nan_to_num(series.effort).mean(), 0.0)


class FixedNoise(SampleEffortGenerator):
    def generate(self, series, options, context):
        return Level(np.nanmean(series.effort), 100.0)


class LocalModel(SampleEffortGenerator):
    def generate(self, series, options, context):
        class Local(Level):
            pass

        return Local(1.0, 0.0)


class AcrossGaps(SampleMarkovAnalyser):
    def analyse(self, history, options, context):
        return super().analyse(replace(history, periods=np.arange(len(history.codes))), options, context)


class Backwards(SampleMarkovAnalyser):
    def analyse(self, history, options, context):
        return super().analyse(replace(history, codes=history.codes[::-1]), options, context)


class OwnSeed(SampleAbmRunner):
    def simulate(self, options, context):
        return super().simulate(options, replace(context, seed=np.random.default_rng().integers(2**60)))


class Step(SampleStepKind):
    def __init__(self, value):
        self.value = value

    def run(self, options, context):
        return fishkit.Result({"x": self.value(context.take(options.fit, fishkit.Fit))})


class NoResult(SampleStepKind):
    def run(self, options, context):
        return {"x": 1}


TRUTH, SEED, UNITS, INPUTS, GAPS, PICKLES = testing.CHECKS
FAULTS = {
    "biased": (TRUTH, Spoiled(after=lambda K: 1.2 * K), "MSY is .* against the truth"),
    "not a number": (TRUTH, Spoiled(after=lambda K: np.nan), "MSY is .nan"),
    "unseeded": (SEED, Spoiled(after=lambda K: K + np.random.default_rng().random()), "second run"),
    "global seed": (SEED, Spoiled(before=lambda *_: np.random.seed(5)), "global random state"),
    "absolute floor": (UNITS, Spoiled(after=lambda K: max(K, 40)), "catch × 0.0001"),
    "absolute ceiling": (UNITS, Spoiled(after=lambda K: min(K, 1e7)), "catch × 10000"),
    "writes to data": (INPUTS, Spoiled(before=lambda series, _: series.catch.sort()), "Work on a copy"),
    "forces a write": (INPUTS, Spoiled(before=overwritten), "changed the CatchSeries"),
    "edits options": (INPUTS, Spoiled(before=lambda _, keys: keys.parameters.update(r=1)), "FitOptions"),
    "closes gaps": (GAPS, ClosesGaps(), "With gaps in the effort"),
    "crashes on gaps": (GAPS, Spoiled(before=crashing), "it breaks .ValueError"),
    "refuses mutely": (GAPS, Spoiled(before=mute), "without saying why"),
    "holds a lambda": (PICKLES, Spoiled(after=lambda K: K), "The plugin cannot be pickled"),
    "growth in tonnes": (UNITS, FirstUnit(), "production is"),
    "wrong accelerator": (TRUTH, WrongAccelerator(), "power_law"),
    "growth in place": (INPUTS, InPlace(), "changed the ndarray"),
    "effort gaps as zero": (GAPS, GapsAsZero(), "mean effort"),
    "effort noise in days": (UNITS, FixedNoise(), "effort is"),
    "local effort model": (PICKLES, LocalModel(), "Its output cannot be pickled"),
    "counts across gaps": (GAPS, AcrossGaps(), "the matrix"),
    "counts backwards": (TRUTH, Backwards(), "the matrix"),
    "unseeded fleet": (SEED, OwnSeed(), "logbook"),
    "unseeded step": (SEED, Step(lambda fit: np.random.default_rng().random()), "second run"),
    "step in tonnes": (UNITS, Step(lambda fit: fit.values["msy"] - 300), "x is"),
    "step edits its fit": (INPUTS, Step(lambda fit: fit.values.update(msy=0)), "changed the Fit"),
    "step blanked by gaps": (
        GAPS,
        Step(lambda fit: fit.series.effort.mean()),
        "With gaps in the effort, x is .nan",
    ),
    "step returns a dict": (SEED, NoResult(), "must return a fishkit.Result"),
}


@pytest.mark.parametrize(("check", "plugin", "said"), FAULTS.values(), ids=FAULTS)
def test_a_check_fails_a_plugin_with_its_fault(check, plugin, said):
    with pytest.raises(AssertionError, match=said):
        check(plugin)


@pytest.mark.parametrize("check", testing.CHECKS)
def test_the_unspoiled_estimator_passes(check):
    assert check(Spoiled()) is None


def test_a_class_in_place_of_an_instance_is_explained():
    with pytest.raises(TypeError, match="instance"):
        testing.check_pickles(SampleEstimator)


def test_a_steps_values_may_be_in_any_units_of_catch_and_effort():
    assert UNITS(Step(lambda fit: fit.values["msy"] / fit.values["emsy"])) is None


@pytest.mark.parametrize(
    ("kind", "reason"), [("data", "reads the user's files"), ("markov", "only a CatchSeries")]
)
def test_a_step_whose_inputs_cannot_be_made_is_skipped(kind, reason):
    with pytest.raises(SkipTest, match=reason):
        SEED(fishkit.Registry().get(fishkit.StepKind, kind))
