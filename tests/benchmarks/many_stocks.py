"""Many stocks under `mle`: against plain Python, from 400 to 4,000, and on two cores.

Every fishkit figure is the whole command, from start-up to JSON. Name sections to run only those:
`python tests/benchmarks/many_stocks.py baseline scaling cores`.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from measure import report
from scipy import optimize

YEARS, STARTS = 40, 16
# Plain Python takes seconds for each stock, so it is timed on this many and scaled up.
SAMPLE = 6


def schaefer_year(biomass, f, r, k):
    """Next year's biomass, and this year's mean."""
    net = r - f
    crowding = r / k * biomass * (math.expm1(net) / net if net else 1.0)
    return biomass * math.exp(net) / (1 + crowding), math.log1p(crowding) * k / r


def simulate(stocks):
    rng, rows = np.random.default_rng(1), []
    for stock in range(stocks):
        r, k, peak = rng.uniform(0.2, 0.8), 10 ** rng.uniform(2, 5), rng.uniform(0.7, 1.1)
        biomass = k
        for year, f in enumerate(np.interp(range(YEARS), [0, 18, 28, 39], [0.1, peak, 0.2, 0.5]) * r):
            biomass, mean = schaefer_year(biomass, f, r, k)
            rows.append((f"stock {stock}", 1980 + year, f * mean, 1000 * f * rng.lognormal(0, 0.15)))
    return pd.DataFrame(rows, columns=["stock", "year", "catch", "effort"])


def plain_nll(point, catches, log_cpue):
    """fishkit's default model: continuous Schaefer, driven by catch, with q and the variance concentrated out."""
    r, k, share = map(math.exp, point)
    biomass, residuals = share * k, []
    for year, (catch, observed) in enumerate(zip(catches, log_cpue, strict=True)):
        f, last = catch / biomass, None
        for _ in range(50):
            if not 0 < f < 10:
                return 1e3 * (2 - year / YEARS) - point[1]
            end, mean = schaefer_year(biomass, f, r, k)
            gap = catch / mean - f
            if abs(gap) < 1e-10 * f:
                break
            step = gap * (f - last[0]) / (last[1] - gap) if last and last[1] != gap else gap
            f, last = f + step, (f, gap)
        residuals.append(observed - math.log(mean))
        biomass = end
    centre = sum(residuals) / YEARS
    variance = sum((residual - centre) ** 2 for residual in residuals) / YEARS
    return YEARS / 2 * (math.log(2 * math.pi * variance) + 1)


def plain_fit(rows):
    data = rows["catch"].tolist(), np.log(rows["catch"] / rows["effort"]).tolist()
    largest = rows["catch"].max()
    bounds = np.log([(0.005, 5), (0.2 * largest, 1000 * largest), (0.02, 2)])
    # Like fishkit's, these starts avoid stocks too small to have supplied the catch.
    likely = np.log([(0.05, 2), (5 * largest, 100 * largest), (0.3, 1.5)])
    starts = np.random.default_rng(0).uniform(*likely.T, (STARTS, 3))
    return min(optimize.minimize(plain_nll, start, data, "L-BFGS-B", bounds=bounds).fun for start in starts)


def command(folder, stocks, jobs=1):
    """Seconds, peak megabytes, and the file of results."""
    data, scenario, results = (folder / f"{stocks}.{suffix}" for suffix in ("csv", "toml", "json"))
    if not data.exists():
        simulate(stocks).to_csv(data, index=False)
        scenario.write_text(f'[data.all]\nfile = "{data.name}"\nby = "stock"\n[fit.mle]\nstarts = {STARTS}\n')
    arguments = [sys.executable, "-m", "fishkit", "run", scenario, "--json", "--jobs", str(jobs)]
    started = time.perf_counter()
    with results.open("wb") as out:
        process = subprocess.Popen(arguments, stdout=out, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    elapsed = time.perf_counter() - started
    assert status == 0, f"fishkit failed on {scenario}"
    return elapsed, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), results


def groups(results):
    return pd.DataFrame(json.loads(results.read_bytes())["steps"]["fit.mle"]["tables"]["groups"])


def baseline(folder):
    elapsed, _, results = command(folder, 400)
    sample = [rows for _, rows in simulate(SAMPLE).groupby("stock", sort=False)]
    started = time.perf_counter()
    theirs = [plain_fit(rows) for rows in sample]
    plain = (time.perf_counter() - started) * 400 / SAMPLE
    gaps = theirs - groups(results)["nll"][:SAMPLE]
    detail = f"{elapsed:.1f} s against {plain:.0f} s, scaled from {SAMPLE} stocks; {STARTS} starts each"
    report("400 stocks, times as fast as scipy.optimize", plain / elapsed, at_least=20, detail=detail)
    report("  largest difference between their optima, in nll", gaps.abs().max(), at_most=0.01)


def scaling(folder):
    few, (many, megabytes, _) = command(folder, 400)[0], command(folder, 4000)
    report("4,000 stocks over 400, in time", many / few, at_most=11, detail=f"{many:.1f} s and {few:.1f} s")
    report("4,000 stocks, peak megabytes", megabytes, at_most=1000)


def cores(folder):
    per_stock = (command(folder, 400)[0] - command(folder, 2)[0]) / 398
    stocks = round(60 / per_stock)
    one, _, results = command(folder, stocks)
    serial = results.read_bytes()
    two, _, results = command(folder, stocks, jobs=2)
    assert results.read_bytes() == serial, "two cores gave other results"
    detail = f"{stocks:,} stocks: {one:.1f} s and {two:.1f} s"
    report("Two cores, times as fast as one", one / two, at_least=1.7, detail=detail)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        command(Path(scratch), 2)  # Fills numba's cache.
        for section in (baseline, scaling, cores):
            if section.__name__ in sys.argv[1:] or not sys.argv[1:]:
                section(Path(scratch))
