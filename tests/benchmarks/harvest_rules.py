"""The closed loop: index rules against a plain Python loop, refits against the bootstrap, and memory."""

import math
import random
import statistics
import sys
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
from measure import python, report, seconds

import fishkit

DATA = Path(__file__).parents[2] / "scenarios" / "data" / "simulated_stock.csv"
REGISTRY = fishkit.Registry()
YEARS, PROCESS, OBSERVATION, IMPLEMENTATION = 30, 0.1, 0.2, 0.1
INDEX_RULES = ["index-ratio", "two-over-three", "islope", "itarget", "ices-rb"]


def cpu(function, repeats=5):
    return seconds(function, repeats, time.process_time)


def run(fit, **mse):
    steps = {"data": {"d": {"file": str(DATA)}}, "fit": {"f": fit}}
    return fishkit.run(steps | ({"mse": {"m": mse}} if mse else {}), plugins=REGISTRY)


def plain_limit(rule, year, last, catch, index, c5, usual, trigger):
    if rule == "itarget":
        level = sum(index[-5:]) / 5 / usual
        return 0.5 * c5 * (1 + (level - 0.8) / 0.7 if level > 0.8 else (level / 0.8) ** 2)
    if rule == "islope":
        slope = (
            sum(weight * math.log(value) for weight, value in zip(range(-2, 3), index[-5:], strict=True)) / 10
        )
        return (last if year else 0.8 * c5) * max(1 + 0.4 * slope, 0)
    ratio = (sum(index[-2:]) / 2) / (sum(index[-5:-2]) / 3)
    if rule == "index-ratio":
        return catch[-1] * ratio
    if rule == "two-over-three":
        return last * min(max(ratio, 0.8), 1.2)
    if year % 2:
        return last
    limit = 0.5 * last * ratio * min(1, index[-1] / trigger)
    return min(max(limit, 0.7 * last), 1.2 * last) if index[-1] >= trigger else limit


def plain_year(r, K, biomass, f, continuous):
    """Next year's biomass, and the biomass that F acts on."""
    if not continuous:
        return max(biomass + r * biomass * (1 - biomass / K) - f * biomass, 1e-300), biomass
    x = r / K * biomass * math.expm1(r - f) / (r - f)
    return biomass * math.exp(r - f) / (1 + x), K / r * math.log1p(x)


def plain_f(r, K, biomass, catch, continuous):
    """The F that takes this catch, by secants, up to the cap."""
    cap = -math.log(0.05) if continuous else 0.95
    f, last_f, last_gap = min(catch / biomass, cap), None, None
    while continuous:
        gap = catch / plain_year(r, K, biomass, f, True)[1] - f
        if abs(gap) <= 1e-10 * f or (f == cap and gap > 0) or gap == last_gap:
            break
        step = gap if last_f is None else gap * (f - last_f) / (last_gap - gap)
        last_f, last_gap, f = f, gap, min(max(f + step, f / 2), cap) if step * gap > 0 else cap
    return f


def plain_loop(fit, replicates):
    """The same loop, yardsticks, measures and yearly quantiles. Gives each rule's risk 1 and yield."""
    series, continuous, found = fit.series, fit.options.continuous, []
    past_catch, past_index = series.catch.tolist(), series.index().values.tolist()
    c5, usual, trigger = sum(past_catch[-5:]) / 5, sum(past_index[-10:]) / 10, 1.4 * min(past_index)
    columns = [fit.draws.parameters[name] for name in ("r", "K", "q")] + [fit.draws.biomass[:, -1]]
    draws = np.transpose(columns).tolist()
    for rule in [*INDEX_RULES, "no-fishing", "perfect-fmsy"]:
        paths = []
        for replicate in range(replicates):
            rng, (r, K, q, biomass) = random.Random(replicate), draws[replicate % len(draws)]
            catch, index, limit, path = past_catch[:], past_index[:], past_catch[-1], []
            for year in range(YEARS):
                luck = math.exp(IMPLEMENTATION * rng.gauss() - IMPLEMENTATION**2 / 2)
                if rule in INDEX_RULES:
                    limit = plain_limit(rule, year, limit, catch, index, c5, usual, trigger)
                    f = plain_f(r, K, biomass, limit * luck, continuous)
                else:
                    f = r / 2 if rule == "perfect-fmsy" else 0
                end, exposed = plain_year(r, K, biomass, f, continuous)
                catch.append(f * exposed)
                index.append(q * exposed * math.exp(OBSERVATION * rng.gauss()))
                biomass = end * math.exp(PROCESS * rng.gauss() - PROCESS**2 / 2)
                path.append((biomass, catch[-1], biomass / (K / 2), f / (r / 2), catch[-1] / (r * K / 4)))
            paths.append(path)
        for year in zip(*paths, strict=True):
            _ = [statistics.quantiles(values, n=20) for values in list(zip(*year, strict=True))[:4]]
        for first, last in ((0, 10), (10, YEARS), (0, YEARS)):
            parts = [path[first:last] for path in paths]
            below = [[row[2] < 0.3 for row in part] for part in parts]
            risk = sum(map(sum, below)) / replicates / (last - first)
            _ = sum(map(any, below)), max(map(sum, zip(*below, strict=True)))
            _ = [sum(row[2] >= 1 >= row[3] for row in part) for part in parts]
            _ = [sum(row[4] < 0.01 for row in part) for part in parts]
            _ = statistics.median(
                sum(abs(b[1] - a[1]) for a, b in pairwise(part)) / (sum(row[1] for row in part[1:]) or 1)
                for part in parts
            )
            taken = statistics.median(sum(row[4] for row in part) / len(part) for part in parts)
        found.append((risk, taken))
    return np.array(found)


def index_rules(dynamics):
    keys, replicates, sample = {"dynamics": dynamics}, 10_000, 1000
    errors = {
        "process_error": PROCESS,
        "observation_error": OBSERVATION,
        "implementation_error": IMPLEMENTATION,
    }

    def ours(count=replicates):
        return run(keys, rules=INDEX_RULES, replicates=count, **errors)

    first = ours()
    fit, table = (
        first["fit.f"].product(fishkit.Fit),
        first["mse.m"].tables["performance"].query("period == 'all'"),
    )
    np.testing.assert_allclose(table[["risk1", "yield"]], plain_loop(fit, sample), atol=0.04)
    slow, fitting = cpu(lambda: plain_loop(fit, sample), 2) / sample, cpu(lambda: run(keys))
    for count in (replicates, 1000):
        fast = (cpu(lambda count=count: ours(count)) - fitting) / count
        detail = f"{fast * 1e9 / YEARS / len(table):.0f} ns a replicate, year and rule"
        what = f"index rules, {dynamics}, {count:,} replicates: times as fast as a Python loop"
        report(what, slow / fast, at_least=50, detail=detail)


def refits(dynamics):
    keys, count = {"dynamics": dynamics}, 5000
    run(keys | {"bootstrap": 10}), run(keys, rules=["ices-spict"], replicates=2)
    fitting = cpu(lambda: run(keys))
    bootstrap = (cpu(lambda: run(keys | {"bootstrap": count}), 3) - fitting) / count
    whole = cpu(lambda: run(keys, rules=["ices-spict"]), 2) - fitting
    # The first decision needs no refit.
    each = whole / 1000 / (YEARS - 1)
    detail = f"{each * 1e6:.0f} µs against {bootstrap * 1e6:.0f}; {whole:.1f} s for 1,000 replicates"
    report(f"a refit of mle, {dynamics}, over a bootstrap's", each / bootstrap, at_most=5, detail=detail)


if sys.argv[1:] == ["memory"]:
    rules = {
        f"{name} {i}": {"rule": name, "multiplier": 1 - i / 20} for i in range(3) for name in INDEX_RULES[:4]
    }
    run({}, rules=rules, replicates=10_000, years=50)["mse.m"]
    print(int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024)
elif __name__ == "__main__":
    for each in ("continuous", "discrete"):
        index_rules(each)
        refits(each)
    megabytes = float(python(__file__, "memory").stdout)
    report("peak memory for 10,000 replicates of 50 years under 12 rules, MB", megabytes, at_most=500)
