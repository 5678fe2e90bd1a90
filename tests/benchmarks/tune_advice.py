"""Tunes the constants of `assess-advice`, and prints them for `control.Tuning`. It takes about five minutes.

It seeks the most yield in closed loop, within the limits on risk, while few real stocks are advised more than their
catch at Fmsy. A search cannot afford a fit at every decision, so a regression on the data stands in for the fits.
closed_loop.py scores the result with real fits, on other seeds and life histories.
"""

from dataclasses import astuple

import cma
import numpy as np
from known_stocks import fishery, real_cases

import fishkit
from fishkit import CatchSeries, Index, RandomNumbers
from fishkit_plugins.assessment.fits import make_fit
from fishkit_plugins.assessment.harvest.control import Tuning, control
from fishkit_plugins.assessment.harvest.indicators import DataIndicators, ModelIndicators

STOCKS, YEARS, KINDS = 2000, 20, 5
CONTEXT = fishkit.Context(fishkit.Registry())
# Larger margins than these would pass the test on real stocks by advising next to nothing for some. A higher
# trigger would cut the catch of stocks that the assessment calls healthy.
LIMITS = {
    "margin_by_coverage": (0, 1),
    "margin_by_peak": (-0.9, 0),
    "trigger": (-1, -0.1),
    "trigger_by_swing": (0, 1),
    "ceiling_by_status": (0.1, 1),
}


def advised(*indicators):
    found = control(*indicators)
    return np.minimum(found.catch, found.ceiling)


def fitted(series, **keys):
    options = CONTEXT.registry.get(fishkit.Estimator, "calibrated").options
    return make_fit(series, options(estimator="calibrated", draws=300, **keys), CONTEXT)


class Loop:
    def __init__(self):
        self.past = fishery().simulate(RandomNumbers(11, range(STOCKS)))
        self.observer, random = self.past.observation_model(future=YEARS), RandomNumbers(12, range(STOCKS))
        self.seen = self.observer.observe(self.past.trajectory)
        self.shocks, self.slips = self.past.stocks.shocks(random, YEARS), random.errors("limit", YEARS, 0.1)

    def follow(self, rule):
        """B/Bmsy in the later years, and the mean catch over MSY. `rule` takes catch, index and the years recorded."""
        stocks, before, first = self.past.stocks, len(self.seen.catch), self.past.recorded.max()
        recorded = np.arange(-first, YEARS)[:, None] >= -self.past.recorded
        catch, index, status = (
            self.seen.catch[-first:] * recorded[:first],
            self.seen.indices["cpue"][-first:],
            [],
        )
        for year in range(YEARS):
            if year % 2 == 0:
                limit = rule(catch, np.where(recorded[: len(index)], index, 1), recorded[: len(index)], year)
            ran = stocks.project(
                catch=[limit * self.slips[year]], shocks=self.shocks[[year]], most_f=stocks.most_f
            )
            stocks, seen = ran.end, self.observer.observe(ran, before + year)
            catch, index = np.vstack([catch, seen.catch]), np.vstack([index, seen.indices["cpue"]])
            status.append(stocks.biomass / stocks.bmsy)
        return np.array(status[YEARS // 2 :]), catch[-YEARS:].mean(axis=0) / stocks.msy


def predictors(catch, index, recorded, data):
    u = np.maximum(np.log(index / index[-1] * data.latest), -4)
    c, first, each = (
        np.log(catch / data.usual_catch + 0.03),
        recorded.argmax(axis=0),
        np.arange(catch.shape[1]),
    )
    du, dc = (x - x.mean(axis=0, where=recorded) for x in (u, c))
    sd_u, sd_c, both = (np.mean(x, axis=0, where=recorded) for x in (du * du, dc * dc, du * dc))
    u3, c3 = ((x[2:] + x[1:-1] + x[:-2]) / 3 for x in (u, c))
    rows = [*u[-3:], u3[-4], *c[-2:], c3[-3], u3[first, each], c3[first, each], np.minimum(u[-1], -0.5)]
    rows += [
        u3.max(axis=0, where=recorded[:-2], initial=-9),
        sd_u**0.5,
        sd_c**0.5,
        both / np.sqrt(sd_u * sd_c),
    ]
    rows = np.array([*rows, np.log(data.years / 30), np.log(data.peak), np.ones(len(each))])
    return np.vstack([rows, rows * np.log(data.swing)])


def emulator(loop):
    """The regression of ln MSY, ln B/Bmsy and the sd on `predictors`, along the paths of a simple rule."""
    rng, xs, ys = np.random.default_rng(0), [], []
    boldness = rng.uniform(0.6, 1.05, STOCKS)

    def rule(catch, index, recorded, year):
        data = DataIndicators.of(catch, index, recorded)
        x = predictors(catch, index, recorded, data)
        for i in rng.choice(STOCKS, 200, replace=False):
            own = recorded[:, i]
            series = CatchSeries(
                np.arange(own.sum()) + 1980, catch[own, i], indices=[Index("cpue", index[own, i])]
            )
            model = ModelIndicators.of(fitted(series))
            if model.b_bmsy > 0.05:
                xs.append(x[:, i])
                ys.append([np.log(model.msy / data.usual_catch[i]), np.log(model.b_bmsy), model.sd])
        return boldness * data.usual_catch * data.latest * np.minimum(data.latest / 0.7, 1)

    loop.follow(rule)
    x = np.array(xs)
    return np.linalg.solve(x.T @ x + 0.3 * np.eye(x.shape[1]), x.T @ ys).T


class Search:
    def __init__(self):
        self.loop = Loop()
        self.slopes = emulator(self.loop)
        cases = [case for case in real_cases() if (case.source, case.telling) == ("surveys", "whole")]
        fits = [fitted(case.series, **case.keys) for case in cases]
        self.model = ModelIndicators(*np.transpose([ModelIndicators.of(fit) for fit in fits]))
        self.data = DataIndicators(*np.transpose([DataIndicators.of_fit(fit) for fit in fits]))
        # Two readings of the assessment's catch at Fmsy.
        self.at_fmsy = np.transpose(
            [(c.series.catch[-1] / c.truth[1], c.truth[0] * c.truth[2]) for c in cases]
        )

    def followed(self, tuning, told_limit):
        def rule(catch, index, recorded, year):
            data = DataIndicators.of(catch, index, recorded)
            msy, status, sd = self.slopes @ predictors(catch, index, recorded, data)
            msy, status = data.usual_catch * np.exp(msy), np.exp(status)
            model = ModelIndicators(msy, status, msy * status, sd)
            return advised(model, data, told_limit and year > 0, tuning)

        return self.loop.follow(rule)

    def excess(self, tuning):
        """Advice over the true catch at Fmsy."""
        ratios = advised(self.model, self.data, False, tuning) / self.at_fmsy
        return ratios[np.isfinite(ratios)]

    def cost(self, tuning):
        """Shares beyond a limit are counted softly, so that the search has a slope to follow."""
        total = 0.0
        # Users may or may not say that there was a limit.
        for told_limit, weight in ((True, 0.7), (False, 0.3)):
            status, caught = self.followed(tuning, told_limit)
            risks = (1 / (1 + (status / 0.3) ** 8)).mean(axis=0).reshape(-1, KINDS).mean(axis=0)
            total += weight * (
                3 * max(risks.mean() - 0.048, 0) + 2 * max(risks.max() - 0.092, 0) - caught.mean()
            )
        over, twice = (np.mean(1 - 1 / (1 + (self.excess(tuning) / times) ** 10)) for times in (1, 2))
        return total + 0.4 * (max(over - 0.2, 0) + max(twice - 0.05, 0))

    def show(self, tuning):
        print(tuning)
        for told_limit in (True, False):
            status, caught = self.followed(tuning, told_limit)
            risks, yields = (x.reshape(-1, KINDS).mean(axis=0) for x in ((status < 0.3).mean(axis=0), caught))
            print(f"Risk {risks.mean():.3f} {risks.round(3)}, yield {yields.mean():.3f} {yields.round(2)}")
        ratios = self.excess(tuning)
        print(
            "Real stocks: median, over 1, over 2:",
            np.round([np.median(ratios), *np.mean(ratios > [[1], [2]], axis=1)], 2),
        )

    def best(self, start, generations=60):
        def tuning(x):
            named = zip(vars(start), x, strict=True)
            return Tuning(*(round(float(np.clip(v, *LIMITS.get(name, (-9, 9)))), 3) for name, v in named))

        search = cma.CMAEvolutionStrategy(astuple(start), 0.08, {"seed": 1, "popsize": 10, "verbose": -9})
        for _ in range(generations):
            tried = search.ask()
            search.tell(tried, [self.cost(tuning(x)) for x in tried])
        return tuning(search.mean.round(2))


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        search = Search()
        search.show(Tuning())
        search.show(search.best(Tuning()))
