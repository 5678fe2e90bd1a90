"""The fleet model against Mesa, for speed and for agreement, and how its time and memory grow."""

import time
import tracemalloc

import numpy as np
import pandas as pd
from fleet_in_mesa import Fishery
from measure import report, seconds

from fishkit_plugins.abm.options import SaulDieOptions
from fishkit_plugins.abm.simulation import simulate

TABLE_1 = [{"piscivore_selectivity": s} for s in (0.29, 0.45, 0.53, 0.39, 0.92, 0.91, 0.75, 0.08, 0.85, 0.02)]
# Small enough for Mesa to repeat, and harsh enough that every rule matters and recruitment is often uncapped.
SMALL = {
    "years": 4,
    "grid": 20,
    "steps_per_year": 120,
    "hauls": 24,
    "fleet": TABLE_1[:5],
    "herbivore": {"carrying_capacity": 300, "recruits_per_mature": 2.0},
    "piscivore": {"carrying_capacity": 60, "starvation_steps": 5, "meal_interval": 0.4},
}


def run(seed=0, **keys):
    return simulate(SaulDieOptions(**keys), np.random.default_rng(seed))


def seconds_per_agent_step(repeats=3, **keys):
    options, done = SaulDieOptions(**keys), []
    taken = seconds(lambda: done.append(run(**keys)), repeats, time.process_time)
    agent_years = done[0].abundance["mean"].sum() + options.fleet_size * options.years
    return taken / agent_years / options.steps_per_year


def speed():
    fishery, steps = Fishery(SaulDieOptions(fleet=TABLE_1), seed=0), 60
    for _ in range(steps):  # Fills Mesa's cache of neighbourhoods.
        fishery.step()
    in_mesa = (
        seconds(lambda: [fishery.step() for _ in range(steps)], 3, time.process_time)
        / steps
        / len(fishery.agents)
    )
    ours = seconds_per_agent_step(fleet=TABLE_1)
    detail = f"{1e-6 / ours:,.0f} against {1e-6 / in_mesa:.2f} million a second"
    report("Fleet model, agent-steps a second over Mesa's", in_mesa / ours, at_least=300, detail=detail)


def scaling():
    base = seconds_per_agent_step()
    crowd = {"herbivore": {"carrying_capacity": 80_000}, "piscivore": {"carrying_capacity": 10_000}}
    larger = {
        "agents, on ten times the area": seconds_per_agent_step(2, years=6, grid=316, vessels=100, **crowd),
        "fish, on the same grid": seconds_per_agent_step(2, years=6, **crowd),
        "steps": seconds_per_agent_step(1, years=300),
    }
    for what, taken in larger.items():
        report(f"Fleet model, time for an agent-step with ten times the {what}", taken / base, at_most=1.5)


def peak_memory(**keys):
    tracemalloc.start()
    run(**keys)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def memory():
    ratio = peak_memory(years=3, steps_per_year=75_000) / peak_memory(years=3)
    report("Fleet model, peak memory with ten times the steps and the same records", ratio, at_most=1.2)


def totals_in_mesa(options, seed):
    fishery = Fishery(options, seed)
    for _ in range(options.years * options.steps_per_year):
        fishery.step()
    return fishery.totals


def totals_in_engine(options, seed):
    totals = simulate(options, np.random.default_rng(seed)).abundance.groupby("species").sum()
    totals["fish_steps"] = totals["mean"] * options.steps_per_year
    return totals.stack().to_dict()


def agreement():
    options = SaulDieOptions(**SMALL)
    theirs = pd.DataFrame([dict(totals_in_mesa(options, seed)) for seed in range(60)]).fillna(0)
    ours = pd.DataFrame([totals_in_engine(options, seed) for seed in range(400)])[theirs.columns]
    z = (ours.mean() - theirs.mean()) / np.hypot(ours.sem(), theirs.sem())
    print(pd.DataFrame({"engine": ours.mean(), "mesa": theirs.mean(), "z": z}).round(2).to_string())
    report(f"Fleet model against Mesa, largest |z| of {len(z)} totals", z.abs().max(), at_most=3)


if __name__ == "__main__":
    run(years=1)
    speed()
    scaling()
    memory()
    agreement()
