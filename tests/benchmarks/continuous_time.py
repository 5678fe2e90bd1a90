"""The continuous-time estimator: its speed against plain numpy, its growth with years, and how often it converges."""

import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
from continuous_time_in_numpy import PlainModel
from measure import report, seconds

import fishkit

SHARED = Path(__file__).parents[3] / "shared/data"
REGISTRY = fishkit.Registry()
ESTIMATOR = REGISTRY.get(fishkit.Estimator, "continuous-time")


def series_of(table):
    return fishkit.CatchSeries(table["year"], table["catch"], None, [fishkit.Index("index", table["index"])])


def ours(series):
    """Four starts, intervals, draws, residuals and tables."""
    options = ESTIMATOR.options()
    model = REGISTRY.get(fishkit.GrowthModel, options.model)
    return ESTIMATOR.estimate(series, model, options, fishkit.Context(REGISTRY))


def plain(series):
    """One start, which is SPiCT's, and one interval."""
    points, index = 16 * np.arange(len(series)), series.index().values
    model = PlainModel(series.catch, points, 16, index, points, 16 * len(series) + 1)
    slope, intercept = np.polyfit(series.catch / index, index, 1)
    size = 4 * series.catch.max()
    return model.fit([-(intercept**2) / (4 * slope), size, 2, 0.2, 0.2, 0.2, index.max() / size, 0.2])[0]


def simulated(years, seed):
    """A Schaefer stock, fished up and down every 30 years."""
    rng, biomass, rows = np.random.default_rng(seed), 900.0, []
    for year in range(years):
        f = (0.2 - 0.15 * np.cos(year / 4.8)) * rng.lognormal(0, 0.15)
        rows.append((1700 + year, f * biomass * rng.lognormal(0, 0.05), biomass * rng.lognormal(0, 0.1)))
        biomass *= np.exp(0.4 * (1 - biomass / 1000) - f + rng.normal(0, 0.07))
    return series_of(pd.DataFrame(rows, columns=["year", "catch", "index"]))


def speed():
    series = series_of(pd.read_csv(SHARED / "public/albacore_polacheck.csv"))
    gap = abs(ours(series).parameters["K"] / plain(series)["K"] - 1)
    quick = seconds(lambda: ours(series), 7, time.process_time)
    slow = seconds(lambda: plain(series), 2, time.process_time)
    detail = f"{quick:.3f} s against {slow:.2f} s; K differs by {gap:.2%}"
    report("speed on albacore, over plain numpy", slow / quick, at_least=15, detail=detail)


def growth():
    times, peaks = [], []
    for years in (30, 300):
        stocks = [simulated(years, seed) for seed in range(3)]
        times.append(
            seconds(lambda stocks=stocks: [ours(stock) for stock in stocks], 2, time.process_time) / 3
        )
        tracemalloc.start()
        ours(stocks[0])
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    report("time for 300 years over 30", times[1] / times[0], at_most=12, detail=f"{times[1]:.2f} s")
    report("memory for 300 years over 30", peaks[1] / peaks[0], at_most=12, detail=f"{peaks[1]:.0f} MB")


def convergence():
    found = [
        ours(series_of(table)) for _, table in pd.read_csv(SHARED / "assessed/stocks.csv").groupby("stock")
    ]
    converged = [estimate for estimate in found if estimate.converged]
    aided = sum(any(w.code == "priors-added" for w in estimate.report.warnings) for estimate in converged)
    detail = f"{len(converged)} of {len(found)}, of which {aided} needed added priors"
    report(
        "% of assessed stocks that converge", 100 * len(converged) / len(found), at_least=97, detail=detail
    )


if __name__ == "__main__":
    if not SHARED.exists():
        sys.exit("This needs the public and assessed series in ../shared/data.")
    for measure in sys.argv[1:] or ("speed", "growth", "convergence"):
        globals()[measure]()
