"""Plugins that the app has never heard of."""

import os
import time
from typing import Literal

import numpy as np
from pydantic import Field

import fishkit


class FlatOptions(fishkit.RuleOptions):
    tonnes: float = Field(100, ge=0, description="The catch of every year.")


class Flat(fishkit.HarvestRule):
    """A stranger's rule."""

    name = "flat"
    options = FlatOptions

    def limit(self, seen, options):
        return np.full_like(seen.last_limit, options.tonnes)


class GuessOptions(fishkit.FitOptions):
    rate: float = Field(0.4, gt=0, description="The rate of growth to assume.")


class Guess(fishkit.Estimator):
    """A stranger's estimator."""

    name = "guess"
    options = GuessOptions
    capabilities = fishkit.Capabilities(estimates=False)

    def estimate(self, series, model, options, context):
        return fishkit.Estimate({"r": options.rate, "K": 12_000, "q": 1e-4})


@fishkit.hook
def fishkit_estimators():
    return [Guess()]


class ChoreOptions(fishkit.Options):
    ending: Literal["never", "crash", "refuse", "well"] = Field("well", description="How it ends.")


class Chore(fishkit.StepKind):
    """A stranger's step."""

    name = "chore"
    options = ChoreOptions

    def run(self, options, context):
        if options.ending == "never":
            context.progress("Mending nets", 0, 0)
            time.sleep(600)
        if options.ending == "crash":
            os._exit(1)
        if options.ending == "refuse":
            raise fishkit.StepError("The net is torn.", code="torn", remedy="Mend it first.")
        return fishkit.Result({"mended": 3}, summary=["Three nets were mended."])


@fishkit.hook
def fishkit_harvest_rules():
    return [Flat()]


@fishkit.hook
def fishkit_steps():
    return [Chore()]
