"""Time against the number of periods, and how often the tests and intervals err on simulated chains."""

import time

import numpy as np
import pandas as pd
import quantecon
from measure import report, seconds

import fishkit

REGISTRY = fishkit.Registry()
COUNTS = np.array([[57, 19, 3, 6], [22, 32, 5, 2], [5, 7, 5, 0], [2, 3, 3, 0]])
KARNATAKA = quantecon.MarkovChain(COUNTS / COUNTS.sum(axis=1, keepdims=True))
LIMIT = KARNATAKA.stationary_distributions[0]
NAMES = np.array(["sardine", "mackerel", "carangids", "whitebaits"])
QUARTERS, HISTORIES = 172, 400
# Three standard errors beyond the nominal rate.
SLACK = 3 * np.sqrt(0.05 * 0.95 / HISTORIES)


def cpu(function):
    return seconds(function, clock=time.process_time)


def analysed(scenario):
    return fishkit.run(scenario, plugins=REGISTRY)["markov.it"]


def sequence(periods):
    return {"markov": {"it": {"sequence": NAMES[KARNATAKA.simulate(periods, random_state=1)].tolist()}}}


def landings(periods):
    frame = pd.DataFrame(np.random.default_rng(1).random((periods, len(NAMES))), columns=NAMES)
    frame.insert(0, "step", np.arange(periods))
    return {"data": {"it": {"file": frame}}, "markov": {"it": {}}}


def growth(source):
    small, large = source(100_000), source(1_000_000)
    before, after = cpu(lambda: analysed(small)), cpu(lambda: analysed(large))
    what = f"markov, {source.__name__}: time for a million periods over time for 100,000"
    report(what, after / before, at_most=12, detail=f"{before:.2f} s, {after:.2f} s")


def against_quantecon():
    states = sequence(1_000_000)["markov"]["it"]["sequence"]
    scenario = {"data": {"it": {"file": pd.DataFrame({"state": states})}}, "markov": {"it": {}}}
    ours = cpu(lambda: analysed(scenario))
    theirs = cpu(lambda: quantecon.markov.estimate_mc(states).stationary_distributions)
    what = "markov, a column of a million states: the whole run over quantecon's matrix and limit alone"
    report(what, ours / theirs, at_most=2, detail=f"{ours:.2f} s, {theirs:.2f} s")


def calibration():
    rng = np.random.default_rng(1)
    keys = {"states": [0, 1, 2, 3], "period": "quarter", "eras": 20, "draws": 499, "steps": 1}
    paths = KARNATAKA.simulate(QUARTERS, num_reps=HISTORIES, random_state=rng)
    chains = [
        analysed({"seed": seed, "markov": {"it": {**keys, "sequence": path.tolist()}}})
        for seed, path in enumerate(paths)
    ]
    memoryless = [
        analysed({"seed": seed, "markov": {"it": {**keys, "sequence": path.tolist()}}})
        for seed, path in enumerate(rng.choice(len(LIMIT), paths.shape, p=LIMIT))
    ]
    for test in ("independence", "order", "seasons", "eras"):
        p_values = [
            result.values[f"p_{test}"] for result in (memoryless if test == "independence" else chains)
        ]
        report(f"markov, {test}: false alarms at 5%", np.mean(np.less(p_values, 0.05)), at_most=0.05 + SLACK)
    for table, truth in (("transitions", KARNATAKA.P.ravel()), ("states", LIMIT)):
        bounds = np.array([result.tables[table][["lower", "upper"]] for result in chains])
        covered = ((bounds[..., 0] <= truth) & (truth <= bounds[..., 1]))[:, truth > 0].mean()
        report(f"markov, {table}: coverage of 95% intervals", covered, at_least=0.95 - SLACK)


def pooled_second_order():
    """Three ports share a chain of three states that remembers two."""
    rng = np.random.default_rng(1)
    truth = rng.dirichlet([3] * 3, (3, 3))
    pairs = np.einsum("abc,bd->abdc", truth, np.eye(3)).reshape(9, 9)
    chain = quantecon.MarkovChain(pairs)
    limit = chain.stationary_distributions[0].reshape(3, 3).sum(axis=0)
    keys = {"analyser": "second-order", "states": [0, 1, 2], "draws": 499, "steps": 1}
    results = [
        analysed({"seed": seed, "markov": {"it": {**keys, "sequence": ports.tolist()}}})
        for seed in range(HISTORIES)
        for ports in [chain.simulate(60, num_reps=3, random_state=rng) % 3]
    ]
    what = "markov, pooled second order"
    for test in ("third_order", "sequences"):
        alarms = np.mean([result.values[f"p_{test}"] < 0.05 for result in results])
        report(f"{what}, {test}: false alarms at 5%", alarms, at_most=0.05 + SLACK)
    in_step = np.mean([any(w.code == "sequences-in-step" for w in result.warnings) for result in results])
    report(f"{what}: independent ports said to move in step", in_step, at_most=0.01)
    bounds = np.array([result.tables["states"][["lower", "upper"]] for result in results])
    covered = ((bounds[..., 0] <= limit) & (limit <= bounds[..., 1])).mean()
    report(f"{what}, states: coverage of 95% intervals", covered, at_least=0.95 - SLACK)


if __name__ == "__main__":
    growth(sequence)
    growth(landings)
    against_quantecon()
    calibration()
    pooled_second_order()
