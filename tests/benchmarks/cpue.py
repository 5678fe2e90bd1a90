"""The GLM's time and memory on a large fleet, and its index against statsmodels' on a small one."""

import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from measure import python, report, seconds

import fishkit

YEARS = 30


def logbook(trips, vessels):
    """Vessels come and go, the later ones the better, while the stock falls by 4% a year."""
    rng = np.random.default_rng(1)
    vessel = rng.integers(vessels, size=trips)
    year = np.clip(np.round(vessel / vessels * YEARS + rng.normal(0, 5, trips)), 0, YEARS - 1).astype(int)
    month, area, effort = rng.integers(1, 13, trips), rng.integers(10, size=trips), rng.integers(1, 10, trips)
    power = rng.lognormal(np.linspace(0, 1, vessels), 0.4)[vessel] * (1 + month / 12) * (1 + area / 5)
    catch = (10 * effort * power * 0.96**year * rng.gamma(2, 0.5, trips) * (rng.random(trips) < 0.9)).round(1)
    labels = {"vessel": np.char.add("V", vessel.astype(str)), "area": np.char.add("A", area.astype(str))}
    return pd.DataFrame({"year": 1991 + year, "month": month, **labels, "effort": effort, "catch": catch})


def index(file, **keys):
    run = fishkit.run({"data": {"log": {"file": file}}, "cpue": {"it": keys}})
    return run["cpue.it"].tables["index"]["index"].to_numpy()


def measured(file, *by_area):
    """In a process of its own, so that the peak of memory is this run's."""
    index(logbook(2000, 20))
    started = time.process_time()
    found = index(file, **({"area_sizes": "equal"} if by_area else {}))
    error = np.log(found / 0.96 ** np.arange(YEARS))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    print(time.process_time() - started, peak, abs(error - error.mean()).max())


def large_fleet():
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        python(__file__, "write", small, 100_000, 500)
        python(__file__, "write", large, 1_000_000, 5000)
        runs = [python(__file__, "run", *given).stdout for given in ([small], [large], [large, "by area"])]
    (before, _, _), (after, peak, error), (by_area, area_peak, _) = (map(float, run.split()) for run in runs)
    what = "cpue, 5,000 vessels and a million trips from a file"
    report(f"{what}: peak memory, GB", peak, at_most=1)
    report(
        f"{what}, with a trend for each of 10 areas: peak memory, GB",
        area_peak,
        at_most=1,
        detail=f"{by_area:.1f} s",
    )
    report(
        f"{what}: time over that for a tenth of each",
        after / before,
        at_most=12,
        detail=f"{before:.2f} s, {after:.2f} s",
    )
    report(f"{what}: largest log error of the index", error, at_most=0.03)


def against_statsmodels():
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    trips, found = logbook(10_000, 200), {}

    def theirs():
        formula = "catch ~ 0 + C(year) + vessel + area + C(month)"
        model = GLM.from_formula(formula, trips, family=Poisson(), exposure=trips["effort"])
        found["theirs"] = np.exp(model.fit(tol=1e-12).params.to_numpy()[:YEARS])

    ours = seconds(lambda: found.update(ours=index(trips)), clock=time.process_time)
    dense = seconds(theirs, 1, time.process_time)
    ratio, what = found["ours"] / found["theirs"], "cpue, 200 vessels and 10,000 trips"
    report(f"{what}: largest difference from statsmodels' index", np.ptp(ratio) / ratio[0], at_most=1e-6)
    report(
        f"{what}: statsmodels' time over ours",
        dense / ours,
        at_least=5,
        detail=f"{ours:.2f} s, {dense:.2f} s",
    )


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["write", file, trips, vessels]:
            logbook(int(trips), int(vessels)).to_csv(file, index=False)
        case ["run", *given]:
            measured(*given)
        case _:
            large_fleet()
            against_statsmodels()
