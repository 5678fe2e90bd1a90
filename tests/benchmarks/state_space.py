"""Effective draws of K per CPU second on albacore, against JAGS on the same model. Needs `jags` on the path."""

import resource
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
from measure import report

import fishkit
from fishkit_plugins.bayes.sampler.convergence import diagnose

TESTS = Path(__file__).parent.parent
DATA = TESTS.parent.parent / "shared/data/public/albacore_polacheck.csv"
KEYS = tomllib.loads((TESTS / "plugins/bayes/albacore.toml").read_text())
CHAINS, JAGS_WARMUP, JAGS_DRAWS = 4, 5_000, 100_000

MODEL = """model {{
  r ~ dlnorm(log({r[median]}), pow({r[sd_log]}, -2)) T({r[min]}, {r[max]})
  K ~ dlnorm(log({K[median]}), pow({K[sd_log]}, -2)) T({K[min]}, {K[max]})
  log_q ~ dunif(log({q[min]}), log({q[max]}))
  process ~ dgamma({process_variance[shape]}, {process_variance[scale]})
  observation ~ dgamma({observation_variance[shape]}, {observation_variance[scale]})
  P[1] ~ dlnorm(log({B0_K}), process)
  for (t in 2:length(C)) {{
    P[t] ~ dlnorm(log(max(P[t-1] + r * P[t-1] * (1 - P[t-1]) - C[t-1] / K, 0.001)), process)
  }}
  for (t in 1:length(C)) {{
    U[t] ~ dlnorm(log_q + log(K * P[t]), observation)
  }}
}}"""


def r_vector(values):
    return f"c({', '.join(map(str, values))})"


def jags(folder):
    """Draws of K, shape (chains, draws), and CPU seconds."""
    data = pd.read_csv(DATA)
    (folder / "model.bug").write_text(MODEL.format(**KEYS["parameters"]))
    (folder / "data.R").write_text(f"C <- {r_vector(data['catch'])}\nU <- {r_vector(data['index'])}\n")
    script = ['model in "model.bug"', 'data in "data.R"', f"compile, nchains({CHAINS})"]
    for chain in range(1, CHAINS + 1):
        start = f"r <- 0.3\nK <- 260\nlog_q <- -1.4\nP <- {r_vector(data['index'] / 64)}\n"
        (folder / f"{chain}.R").write_text(
            f'{start}".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {chain}\n'
        )
        script.append(f'parameters in "{chain}.R", chain({chain})')
    script += [
        "initialize",
        f"update {JAGS_WARMUP}",
        "monitor K",
        f"update {JAGS_DRAWS}",
        "coda *",
        "exit",
        "",
    ]
    (folder / "script").write_text("\n".join(script))
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(["jags", "script"], cwd=folder, check=True, capture_output=True)
    used = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return np.array([np.loadtxt(file)[:, 1] for file in sorted(folder.glob("CODAchain*.txt"))]), used


def ours():
    """The same, for a whole run with default settings: reading, warm-up, sampling, checks and tables."""
    scenario = {"data": {"a": {"file": str(DATA)}}, "fit": {"a": KEYS | {"export_draws": 400_000}}}
    started = time.process_time()
    draws = fishkit.run(scenario)["fit.a"].tables["draws"]
    return draws["K"].to_numpy().reshape(CHAINS, -1), time.process_time() - started


if __name__ == "__main__":
    if not (shutil.which("jags") and DATA.exists()):
        sys.exit(
            "This needs JAGS (the Debian package jags) and ../shared/data/public/albacore_polacheck.csv."
        )
    ours()  # Loads, or compiles, the sampler.
    with tempfile.TemporaryDirectory() as folder:
        runs = {"fishkit": ours(), "JAGS": jags(Path(folder))}
    rates = {name: diagnose(draws)["ess_bulk"] / used for name, (draws, used) in runs.items()}
    detail = "; ".join(
        f"{name} {rates[name]:,.0f} a second, median K {np.median(draws):.0f}"
        for name, (draws, _) in runs.items()
    )
    ratio = rates["fishkit"] / rates["JAGS"]
    report("effective draws of K per CPU second, over JAGS's", ratio, at_least=20, detail=detail)
