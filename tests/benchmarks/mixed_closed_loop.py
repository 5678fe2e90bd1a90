"""Follows the option `advised` in closed loop, against keeping effort as it is.

    python tests/benchmarks/mixed_closed_loop.py [FISHERIES] [FIRST_SEED]

Each fishery has ten species from `population`, two of each life history, and three gears. The trawl overfishes the
four slow species, and also takes much of the prawns and breams. The manager sees 25 years of catch and effort, and
nothing else. Every year it assesses each species and sets each gear's effort as `mixed` advises.
"""

import sys
from dataclasses import dataclass, replace

import numpy as np
from measure import report

import fishkit
from fishkit_plugins.assessment.fits import make_fit
from fishkit_plugins.data.gears.index import standard_efforts
from fishkit_plugins.mixed.choices import Choices
from fishkit_plugins.mixed.fishery import MixedFishery
from fishkit_plugins.mixed.keys import applied
from fishkit_plugins.mixed.options import MixedOptions
from fishkit_plugins.mixed.species import Species, versions

PAST, RECORDED, FUTURE = 30, 25, 20
GEARS = ["gillnet", "seine", "trawl"]
# Each life history's usual shares of the gears, its range of recent F/Fmsy, and its range of MSY.
KINDS = {
    "prawn": ([0.15, 0.25, 0.6], (0.5, 1.2), (300, 1000)),
    "sardine": ([0.15, 0.8, 0.05], (0.5, 1.2), (500, 3000)),
    "bream": ([0.4, 0.1, 0.5], (0.5, 1.2), (300, 1000)),
    "snapper": ([0.17, 0.03, 0.8], (1.5, 3), (100, 500)),
    "grouper": ([0.17, 0.03, 0.8], (1.5, 3), (100, 500)),
}
CATCHABILITY_SD, EFFORT_SD = 0.2, 0.1


@dataclass(frozen=True)
class Truth:
    """`q` is (gears, species), in units of each gear's recent effort. `noise` is (years, gears, species)."""

    stocks: list
    shocks: list
    q: np.ndarray
    noise: np.ndarray
    effort: tuple = ()
    catch: tuple = ()

    @classmethod
    def of(cls, seed, populations):
        rng, stocks, shocks, q = np.random.default_rng(seed), [], [], []
        for place, (kind, (shares, f_fmsy, msy)) in enumerate(KINDS.items()):
            random = fishkit.RandomNumbers(100 * seed + place, range(2))
            own = populations[kind].unfished(random)
            stocks.append((own, rng.uniform(*msy, 2) / own.msy))
            shocks.append(own.shocks(random, PAST + FUTURE))
            q.append(rng.dirichlet(20 * np.array(shares), 2).T * rng.uniform(*f_fmsy, 2) * own.fmsy)
        noise = rng.lognormal(-(CATCHABILITY_SD**2) / 2, CATCHABILITY_SD, (PAST + FUTURE, 3, 10))
        truth = cls(stocks, shocks, np.hstack(q), noise)
        # Each gear's effort rose in a line, for half or more of the past, and then held.
        rise = np.minimum(np.arange(1, PAST + 1)[:, None] / rng.uniform(0.5 * PAST, PAST, 3), 1)
        for effort in rise * rng.lognormal(-(EFFORT_SD**2) / 2, EFFORT_SD, rise.shape):
            truth = truth.after(effort)
        return truth

    def after(self, effort):
        year, stocks, catches = len(self.effort), [], []
        f = self.q * effort[:, None] * self.noise[year]
        for place, (own, size) in enumerate(self.stocks):
            ran = own.project(
                f=f[None, :, 2 * place : 2 * place + 2], shocks=self.shocks[place][year : year + 1]
            )
            stocks.append((ran.end, size))
            catches.append(ran.fleet_catch[0] * size)
        return replace(
            self, stocks=stocks, effort=(*self.effort, effort), catch=(*self.catch, np.hstack(catches))
        )

    def records(self):
        """Each species' series, as the data step would make it."""
        catch, effort = (np.array(each[PAST - RECORDED :]) for each in (self.catch, self.effort))
        years = 1990 + np.arange(len(effort))
        for own in catch.transpose(2, 1, 0):
            gears = [fishkit.Gear(*gear) for gear in zip(GEARS, own, effort.T, strict=True)]
            total, (standard,) = own.sum(axis=0), standard_efforts(own, effort.T)
            index = fishkit.Index("cpue", total / standard, timing="mean")
            yield fishkit.CatchSeries(years, total, standard, [index], gears=gears)

    def scores(self):
        """Species below half of Bmsy, the catch over all the future and in its last five years, and the effort."""
        status = np.concatenate([own.biomass / own.bmsy for own, _ in self.stocks])
        effort = np.mean(self.effort[-5:], axis=0) / np.mean(self.effort[PAST - 3 : PAST], axis=0)
        return [(status < 0.5).sum(), np.sum(self.catch[PAST:]), np.sum(self.catch[-5:]), *effort]


def advised(truth, context):
    """Each gear's effort for next year: the fit of `assess` and the choice of `mixed`, without their reports."""
    keys = context.registry.get(fishkit.Estimator, "calibrated").options(estimator="calibrated", draws=500)
    species = []
    for place, series in enumerate(truth.records()):
        fit = make_fit(series, keys, context)
        species.append(Species(str(place), series, series.catch[-3:].mean(), fit, versions(fit)))
    fishery, policy = applied(MixedFishery.of(species), MixedOptions(options=["advised"]))
    return Choices.of(fishery, policy).multipliers["advised"] * fishery.effort


def scores(seeds):
    """Shape (fisheries, 2, scores): with effort kept as it is, and then as advised."""
    context = fishkit.Context(fishkit.Registry())
    run = fishkit.run({"population": {kind: {"life_history": kind} for kind in KINDS}})
    populations = {kind: run[f"population.{kind}"].product(fishkit.Fishery) for kind in KINDS}
    found = []
    for seed in seeds:
        kept = managed = Truth.of(seed, populations)
        recent = np.mean(kept.effort[-3:], axis=0)
        for _ in range(FUTURE):
            kept, managed = kept.after(recent), managed.after(advised(managed, context))
        found.append([kept.scores(), managed.scores()])
        print(f"Fishery {len(found)}:", np.round(found[-1], 2).tolist(), file=sys.stderr, flush=True)
    return np.array(found)


def main(count=20, first=1000):
    found = scores(range(first, first + count))
    kept, managed = found.sum(axis=0)
    resampled = found[np.random.default_rng(0).integers(count, size=(2000, count))].sum(axis=1)
    low, high = np.quantile(resampled[:, 1, :3] / resampled[:, 0, :3], [0.05, 0.95], axis=0)
    spread = [f"90% interval {a:.2f} to {b:.2f}" for a, b in zip(low, high, strict=True)]
    depleted = f"{managed[0]:.0f} against {kept[0]:.0f} of {10 * count}; {spread[0]}"
    report(
        "species below 0.5 Bmsy, over those at today's effort",
        managed[0] / kept[0],
        at_most=0.5,
        detail=depleted,
    )
    report(
        f"catch over {FUTURE} years, over that at today's effort",
        managed[1] / kept[1],
        at_least=0.9,
        detail=spread[1],
    )
    report("catch in the last five years, likewise", managed[2] / kept[2], at_least=0.9, detail=spread[2])
    print(
        "      final effort:",
        ", ".join(f"{g} {e / count:.2f}" for g, e in zip(GEARS, managed[3:], strict=True)),
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
