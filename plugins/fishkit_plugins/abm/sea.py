"""The grid and its agents, and what happens to them between runs of the engine."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishkit_plugins.abm import engine
from fishkit_plugins.abm.engine import ALIVE, Agents
from fishkit_plugins.abm.options import SPECIES, SaulDieOptions, Species

_DEATHS = {
    "catch": engine.CAUGHT,
    "predation": engine.EATEN,
    "starvation": engine.STARVED,
    "natural": engine.DIED,
}


class Shoal:
    """One species, with the accounts of the current year."""

    start: int
    peak: int
    recruits: int

    def __init__(self, species: Species, sea: Sea) -> None:
        self.species, self.sea = species, sea
        self.maturity = sea.options.steps(species.age_at_maturity)
        self.next_spawning = sea.options.steps(species.first_recruitment)
        self.agents = _room_for(species.carrying_capacity)
        initial = (
            species.carrying_capacity if species.initial_abundance is None else species.initial_abundance
        )
        sea.scatter(self.agents, initial, born=-self.maturity)
        self._open_year()

    @property
    def alive(self) -> int:
        return int(self.agents.tally[ALIVE])

    def spawn(self) -> None:
        sea, species = self.sea, self.species
        mature = np.count_nonzero(sea.step - self.agents.born[: self.alive] >= self.maturity)
        recruits = min(
            sea.rng.poisson(mature * species.recruits_per_mature), species.carrying_capacity - self.alive
        )
        sea.scatter(self.agents, recruits, born=sea.step)
        self.recruits += recruits
        self.peak = max(self.peak, self.alive)
        self.next_spawning += max(sea.options.steps(species.recruitment_time), 1)

    def close_year(self) -> dict[str, float]:
        tally = self.agents.tally
        accounts = {
            "mean": tally[engine.FISH_STEPS] / self.sea.options.steps_per_year,
            "peak": self.peak,
            "start": self.start,
            "recruits": self.recruits,
            **{cause: tally[place] for cause, place in _DEATHS.items()},
            "end": self.alive,
        }
        self._open_year()
        return accounts

    def _open_year(self) -> None:
        self.start = self.peak = self.alive
        self.recruits = 0
        self.agents.tally[engine.FISH_STEPS :] = 0


class Sea:
    """`step` counts the steps taken so far."""

    def __init__(self, options: SaulDieOptions, rng: np.random.Generator) -> None:
        self.options, self.rng, self.step = options, rng, 0
        self.rules = engine.Rules(
            options.grid,
            max(options.steps(options.piscivore.meal_interval), 1),
            options.piscivore.starvation_steps,
            *(species.natural_mortality / options.steps_per_year for species in options.species),
        )
        self.shoals = [Shoal(species, self) for species in options.species]
        self.vessels = _room_for(options.fleet_size)
        self.scatter(self.vessels, options.fleet_size, born=0)
        most = max(9 * options.fleet_size, *(species.carrying_capacity for species in options.species))
        words = np.zeros(most // 4 + 1, np.uint64)
        self.scratch = engine.Scratch(
            counter=rng.integers(2**64, size=1, dtype=np.uint64),
            words=words,
            bits=words.view(np.uint16),
            first=np.full(options.grid**2, engine.NOBODY, np.int32),
            following=np.zeros(most, np.int32),
            marked=np.zeros(most, np.int32),
        )

    def scatter(self, agents: Agents, count: int, born: int) -> None:
        """Adds agents in random cells, each at a random stage between meals."""
        new = slice(agents.tally[ALIVE], agents.tally[ALIVE] + count)
        agents.x[new], agents.y[new] = self.rng.integers(self.options.grid, size=(2, count))
        agents.born[new] = born
        agents.hungry_from[new] = self.step + self.rng.integers(self.rules.meal_interval, size=count)
        agents.tally[ALIVE] += count

    def advance(
        self, hauling: NDArray[np.bool_], chance: NDArray[np.float64], catch: NDArray[np.int64]
    ) -> None:
        """As `engine.advance`, with spawning before any step at which it is due."""
        while len(hauling):
            for shoal in self.shoals:
                if shoal.next_spawning == self.step:
                    shoal.spawn()
            steps = min(len(hauling), *(shoal.next_spawning - self.step for shoal in self.shoals))
            herbivores, piscivores = (shoal.agents for shoal in self.shoals)
            engine.advance(
                herbivores,
                piscivores,
                self.vessels,
                self.step,
                hauling[:steps],
                chance,
                catch,
                self.rules,
                self.scratch,
            )
            self.step += steps
            hauling = hauling[steps:]

    def snapshot(self) -> pd.DataFrame:
        """Every agent's cell. `age` is in years since recruitment."""
        frames = []
        for kind, agents in zip(
            (*SPECIES, "vessel"), (*(s.agents for s in self.shoals), self.vessels), strict=True
        ):
            alive = slice(agents.tally[ALIVE])
            columns = {"agent": kind, "x": agents.x[alive].astype(int), "y": agents.y[alive].astype(int)}
            if kind == "vessel":
                columns["vessel"] = np.arange(alive.stop).astype(str)
            else:
                columns["age"] = (self.step - agents.born[alive]) / self.options.steps_per_year
            frames.append(pd.DataFrame(columns))
        return pd.concat(frames, ignore_index=True)


def _room_for(count: int) -> Agents:
    return Agents(
        x=np.zeros(count, np.uint16),
        y=np.zeros(count, np.uint16),
        cell=np.zeros(count, np.uint32),
        born=np.zeros(count, np.int32),
        hungry_from=np.zeros(count, np.int32),
        tally=np.zeros(engine.DIED + 1, np.int64),
    )
