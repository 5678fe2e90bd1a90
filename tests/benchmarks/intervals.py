"""The bootstrap's speed against plain Python, and how often intervals cover the truth."""

import math
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from measure import report, seconds
from scipy.optimize import minimize

import fishkit

sys.path.insert(0, str(Path(__file__).parents[1]))
from simulation import contrast, stock
from support import SHARED_DATA, fit_to

REFITS = 1000
STOCKS = 500


def plain_cost(logs, catches, log_index):
    r, k, biomass = np.exp(logs)
    path = []
    for catch in catches:
        if biomass <= 0:
            return 1e10
        path.append(biomass)
        biomass += r * biomass * (1 - biomass / k) - catch
    return len(path) / 2 * (math.log(2 * math.pi * np.var(log_index - np.log(path))) + 1)


def bootstrap_speed():
    data, registry = pd.read_csv(SHARED_DATA / "public" / "abalone_tasmania.csv"), fishkit.Registry()

    def ours():
        return fit_to(data, plugins=registry, dynamics="discrete", bootstrap=REFITS)

    from fishkit_plugins.assessment.intervals.correlation import correlation_to_allow_for
    from fishkit_plugins.assessment.intervals.resampling import resampled_observations

    fit = ours().product(fishkit.Fit)
    # The step's own stream gives the baseline the very same data sets.
    rng = fishkit.Context(registry, 0, "fit.it").rng
    observed = resampled_observations(fit, REFITS, rng, correlation_to_allow_for(fit))
    start, catches, found = (
        np.log([fit.values[name] for name in ("r", "K", "B0")]),
        data["catch"].tolist(),
        [],
    )

    def plain():
        found.extend(minimize(plain_cost, start, (catches, row), "Nelder-Mead").x for row in observed)

    theirs, whole = seconds(plain, 1), seconds(ours, 5)
    report(
        "bootstrap, whole step, over Nelder-Mead",
        theirs / whole,
        at_least=50,
        detail=f"{whole:.3f} s against {theirs:.1f} s",
    )
    msy = fit.draws.quantities(fit.model)["msy"]
    gap = np.abs(np.exp(np.array(found)[:, :2].sum(axis=1)) / 4 / msy - 1).max()
    report("bootstrap, largest difference in MSY, %", 100 * gap, at_most=0.1)


def coverage():
    rng, registry = np.random.default_rng(0), fishkit.Registry()
    covered = {"Hessian": [], "bootstrap": []}
    for seed in range(STOCKS):
        r = rng.uniform(0.2, 0.9)
        data = stock(seed, noise=rng.uniform(0.05, 0.25), f_fmsy=contrast(rng.integers(20, 41)), r=r)
        for method, refits in (("Hessian", 0), ("bootstrap", 400)):
            row = (
                fit_to(data, plugins=registry, bootstrap=refits)
                .tables["intervals"]
                .set_index("name")
                .loc["msy"]
            )
            covered[method].append(row["lower"] <= r * 2500 <= row["upper"])
    for method, hits in covered.items():
        report(f"coverage of MSY by {method} intervals, %", 100 * np.mean(hits), at_least=90, at_most=98)


if __name__ == "__main__":
    if SHARED_DATA.exists():
        bootstrap_speed()
    coverage()
