"""The genetic algorithm against PyGAD, and projection against a plain Python loop."""

import math
import random
import sys
import time
from pathlib import Path

import numpy as np
from measure import python, report, seconds

import fishkit

DATA = Path(__file__).parents[2] / "scenarios" / "data" / "tamil_nadu.csv"
R, K, Q, START, EFFORT, SD = 1.268522, 474_003.06, 4.028e-6, 285_781, 120_570, 3457
LEVELS, YEARS = [0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0], 10
REGISTRY = fishkit.Registry()


def cpu(function, repeats=5):
    return seconds(function, repeats, time.process_time)


def genetic():
    import pygad

    generations, bits = 1000, 32
    series = fishkit.run({"data": {"d": {"file": str(DATA)}}})["data.d"].product(fishkit.CatchSeries)
    ga, model = REGISTRY.get(fishkit.Estimator, "ga"), REGISTRY.get(fishkit.GrowthModel, "schaefer")
    options = ga.options(polish=False, generations=generations, precision=0.0, stop_when_identical=False)

    def ours():
        return ga.estimate(series, model, options, fishkit.Context(REGISTRY))

    found = ours()
    assert found.report.values["generations"] == generations
    # PyGAD gets the same compiled objective, so that only the algorithms differ.
    task, observed, limits = found.problem.task, found.problem.observed, found.report.tables["limits"]
    lower, span = limits["min"].to_numpy(), (limits["max"] - limits["min"]).to_numpy()
    places = 2.0 ** np.arange(bits)[::-1] / (2**bits - 1)
    residuals, weights = np.empty((2, len(observed) + 1))

    def fitness(_, chromosome, __):
        point = lower + span * (chromosome.reshape(-1, bits) @ places)
        fishkit.misfit(task, point, observed, residuals, weights)
        return 1 / (residuals @ residuals)

    def flip_one_bit(children, _):
        for child in np.flatnonzero(np.random.random(len(children)) < options.mutation):
            children[child, np.random.randint(children.shape[1])] ^= 1
        return children

    def theirs():
        pygad.GA(
            num_generations=generations,
            initial_population=np.random.randint(0, 2, (options.population, len(lower) * bits)),
            gene_type=int,
            fitness_func=fitness,
            num_parents_mating=options.population - options.survivors,
            parent_selection_type="rws",
            keep_elitism=options.survivors,
            crossover_type="single_point",
            crossover_probability=options.crossover,
            mutation_type=flip_one_bit,
            suppress_warnings=True,
        ).run()

    slow, fast = cpu(theirs, 2), cpu(ours)
    detail = f"{fast * 1e3:.1f} ms against {slow:.2f} s"
    report("published genetic algorithm, times as fast as PyGAD", slow / fast, at_least=50, detail=detail)


def project(draws):
    keys = {"start": {"year": 2006, "biomass": START}, "years": YEARS, "multipliers": LEVELS, "draws": draws}
    scenario = {
        "fit": {"f": {"estimator": "given", "parameters": {"r": R, "K": K, "q": Q}}},
        "effort": {"e": {"mean": EFFORT, "sd": SD}},
        "project": {"p": keys},
    }
    return fishkit.run(scenario, plugins=REGISTRY)["project.p"].tables["years"]


def plain_loop(draws):
    """The same means, quantiles and probabilities, from Schaefer's closed form."""
    efforts = [[max(random.gauss(EFFORT, SD), 0) for _ in range(draws)] for _ in range(YEARS)]
    crowding, rows = R / K, []
    for level in LEVELS:
        biomass = [START] * draws
        for effort in efforts:
            rates, yields, ends = [], [], []
            for b, e in zip(biomass, effort, strict=True):
                f = level * Q * e
                net = R - f
                x = crowding * b * (math.expm1(net) / net if net else 1)
                rates.append(f)
                yields.append(f / crowding * math.log1p(x))
                ends.append(b * math.exp(net) / (1 + x))
            row = [sum(values) / draws for values in (rates, biomass, yields)]
            for values in map(sorted, (rates, biomass, yields)):
                row += [values[int(share * draws)] for share in (0.05, 0.5, 0.95)]
            row += [sum(b < share * K / 2 for b in biomass) / draws for share in (1, 0.3)]
            rows.append([*row, sum(f > R / 2 for f in rates) / draws])
            biomass = ends
    return np.array(rows)


def projection():
    draws = 100_000
    np.testing.assert_allclose(project(2000)[["f", "biomass", "yield"]], plain_loop(2000)[:, :3], rtol=0.005)
    slow, fast = cpu(lambda: plain_loop(draws), 2), cpu(lambda: project(draws))
    detail = f"{fast:.2f} s against {slow:.1f} s"
    report("projection, times as fast as a Python loop", slow / fast, at_least=30, detail=detail)
    growth = cpu(lambda: project(4 * draws), 3) / fast
    report("projection, time for 4 times the draws", growth, at_most=5)
    megabytes = float(python(__file__, "memory").stdout)
    report("peak memory for 100,000 draws of 10 years at 8 levels, MB", megabytes, at_most=500)


if sys.argv[1:] == ["memory"]:
    project(100_000)
    # Unlike ru_maxrss, this does not count the process that started this one.
    print(int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024)
else:
    genetic()
    projection()
