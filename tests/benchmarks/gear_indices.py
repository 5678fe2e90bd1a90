"""Which serves a stock of several gears better: one combined index, or an index for each gear?

    python tests/benchmarks/gear_indices.py [STOCKS]

Stocks from `population` are fished by five gears of very unequal size, two of which begin or end within the record.
Catch rates have lognormal error. In the first case it is larger for a gear that takes little, and in the second it is
alike for all. In both, every gear's catchability also wanders. The score is the root mean square error of ln B/Bmsy.
"""

import sys

import numpy as np

import fishkit
from fishkit_plugins.assessment.fits import make_fit
from fishkit_plugins.data.gears.index import standard_efforts

GEARS, DRIFT = 5, 0.05
CASES = {
    "small gears noisier": lambda shares: np.minimum(0.12 / np.sqrt(shares), 1),
    "all alike": lambda _: 0.3,
}


def gear_records(catch, f, error, rng):
    """Each gear's catch and effort, shape (gears, years)."""
    years = len(catch)
    weights = rng.dirichlet(np.full(GEARS, 0.7))[:, None] * np.exp(
        rng.normal(0, 0.1, (GEARS, years)).cumsum(axis=1)
    )
    weights[0, : rng.integers(years // 2)] = weights[1, rng.integers(years // 2, years) :] = 0
    shares = weights / weights.sum(axis=0)
    sd = np.broadcast_to(error(shares.max(axis=1, keepdims=True)), shares.shape)
    catchability = np.exp(rng.normal(0, sd) + rng.normal(0, DRIFT, shares.shape).cumsum(axis=1))
    return shares * catch, shares * f / catchability


def main(count=150):
    registry, rng = fishkit.Registry(), np.random.default_rng(0)
    keys = registry.get(fishkit.Estimator, "calibrated").options(estimator="calibrated", draws=500)
    kinds = {"life_history": ["prawn", "sardine", "bream", "snapper", "grouper"]}
    fishery = fishkit.run({"population": {"it": kinds}})["population.it"].product(fishkit.Fishery)
    past = fishery.simulate(fishkit.RandomNumbers(1, range(count)))
    truth = past.stocks.biomass / past.stocks.bmsy
    for case, error in CASES.items():
        misses = []
        for i, years in enumerate(past.recorded):
            total = past.trajectory.catch[-years:, i]
            catch, effort = gear_records(total, past.trajectory.f[-years:, i], error, rng)
            combined = [total / standard for standard in standard_efforts(catch, effort)]
            row = []
            for rates in combined, catch / np.where(effort > 0, effort, np.nan):
                indices = [fishkit.Index(f"cpue_{n}", rate, timing="mean") for n, rate in enumerate(rates)]
                series = fishkit.CatchSeries(past.years[-years:], total, indices=indices)
                row.append(
                    np.log(make_fit(series, keys, fishkit.Context(registry)).values["b_bmsy"] / truth[i])
                )
            misses.append(row)
        one, each = np.sqrt(np.mean(np.square(misses), axis=0))
        print(f"{case}: {one:.3f} with one index, and {each:.3f} with one for each gear ({count} stocks)")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
