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
    # Three standard errors beyond the nominal rate.
    slack = 3 * np.sqrt(0.05 * 0.95 / HISTORIES)
    for test in ("independence", "order", "seasons", "eras"):
        p_values = [
            result.values[f"p_{test}"] for result in (memoryless if test == "independence" else chains)
        ]
        report(f"markov, {test}: false alarms at 5%", np.mean(np.less(p_values, 0.05)), at_most=0.05 + slack)
    for table, truth in (("transitions", KARNATAKA.P.ravel()), ("states", LIMIT)):
        bounds = np.array([result.tables[table][["lower", "upper"]] for result in chains])
        covered = ((bounds[..., 0] <= truth) & (truth <= bounds[..., 1]))[:, truth > 0].mean()
        report(f"markov, {table}: coverage of 95% intervals", covered, at_least=0.95 - slack)


if __name__ == "__main__":
    growth(sequence)
    growth(landings)
    against_quantecon()
    calibration()
