"""The `mixed` step for 10 gears: its CPU time against that of assessing the species, its growth, and its memory.

python tests/benchmarks/mixed_speed.py [speed] [workers]
"""

import sys
import time
from pathlib import Path

import psutil
from measure import report

import fishkit

sys.path.insert(0, str(Path(__file__).parents[1]))
from simulated_fisheries import schaefer_fishery

MONEY = {"price": 2.0, "cost": 1e-3}


def table(species, gears=10):
    return schaefer_fishery(species, gears)[0].assign(**MONEY)


def timed(species):
    """CPU seconds by kind of step."""
    registry, spent = fishkit.Registry(), {}
    for kind in (registry.get(fishkit.StepKind, name) for name in ("data", "assess", "mixed")):

        def run(options, context, name=kind.name, own=kind.run):
            started, result = time.process_time(), own(options, context)
            spent[name] = spent.get(name, 0) + time.process_time() - started
            return result

        kind.run = run
    finished = fishkit.assess(table(species), plugins=registry)
    assert finished["mixed.main"].values["assessed"] == species
    return spent


def peak_memory():
    """In GB. Windows keeps the figure in another place."""
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e9
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)


def speed():
    timed(3)
    few = timed(50)
    detail = f"{few['mixed']:.1f} s against {few['assess']:.1f} s"
    report("50 species: mixed, over assessing them", few["mixed"] / few["assess"], at_most=1, detail=detail)
    report("50 species: peak memory of the whole run, GB", peak_memory(), at_most=1)
    many = timed(500)
    report("mixed for 500 species, over that for 50", many["mixed"] / few["mixed"], at_most=12)
    report(
        "the whole run, likewise",
        sum(many.values()) / sum(few.values()),
        at_most=12,
        detail=f"{peak_memory():.2f} GB",
    )


def workers():
    from distributed import LocalCluster

    data = table(4, 3)
    alone = fishkit.assess(data).to_json()
    report("the same with --jobs 2", fishkit.assess(data, jobs=2).to_json() == alone, at_least=1)
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        again = fishkit.assess(data, scheduler=cluster.scheduler_address).to_json()
    report("the same on Dask", again == alone, at_least=1)


if __name__ == "__main__":
    for section in sys.argv[1:] or ("speed", "workers"):
        {"speed": speed, "workers": workers}[section]()
