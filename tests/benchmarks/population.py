"""The age-structured model against a plain numpy loop over replicates, and its memory."""

import sys
import time
from pathlib import Path

import numpy as np
from measure import python, report, seconds

import fishkit
from fishkit_plugins.population.life_histories import NAMED

sys.path.append(str(Path(__file__).parents[1]))
from plain_ages import PlainStock

YEARS, REPLICATES, SAMPLE = 50, 10_000, 100


def speed(name, by_catch):
    """Both are timed from the same unfished stock, under the same recruitment."""
    fishery = fishkit.run({"population": {"p": {"life_history": name}}})["population.p"].product(
        fishkit.Fishery
    )
    random = fishkit.RandomNumbers(1, range(REPLICATES))
    stocks, plain = fishery.unfished(random), PlainStock(*NAMED[name])
    shocks = stocks.shocks(random, YEARS)
    fishing = np.tile(stocks.fmsy, (YEARS, 1))
    if by_catch:
        # Catches that every replicate can supply.
        fishing = 0.9 * stocks.project(f=fishing, shocks=shocks).catch

    def ours():
        return stocks.project(**{"catch" if by_catch else "f": fishing}, shocks=shocks)

    def theirs():
        return [plain.run(fishing[:, i], shocks[:, i], by_catch)[1] for i in range(SAMPLE)]

    np.testing.assert_allclose(ours().biomass[1:, :SAMPLE].T, theirs(), rtol=1e-6)
    slow, fast = (seconds(run, 3, time.process_time) / n for run, n in ((theirs, SAMPLE), (ours, REPLICATES)))
    what = f"{name}, by {'catch' if by_catch else 'effort'}: times as fast as a numpy loop over replicates"
    report(what, slow / fast, at_least=50, detail=f"{fast / YEARS * 1e9:.0f} ns a replicate and year")


if sys.argv[1:] == ["memory"]:
    rules = ["constant-catch", "constant-effort", "two-over-three", "islope", "itarget", "ices-rb"]
    steps = {
        "population": {"p": {"life_history": list(NAMED), "vary": 0.2}},
        "mse": {"m": {"rules": rules, "replicates": REPLICATES, "years": YEARS}},
    }
    fishkit.run(steps, jobs=1)["mse.m"]
    print(int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024)
elif __name__ == "__main__":
    for each in NAMED:
        speed(each, by_catch=False)
        speed(each, by_catch=True)
    megabytes = float(python(__file__, "memory").stdout)
    report("peak memory of mse for 10,000 replicates of 50 years with ages, MB", megabytes, at_most=500)
