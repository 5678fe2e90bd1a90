"""The algorithm's settings. Those that the paper states default to its values."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from fishkit_plugins.estimators.search.optimiser import OptimiserOptions

CrossoverKind = Literal["one-point", "two-point", "uniform"]
_USUAL_RESTARTS = 9
_MOST_GENERATIONS = 2_000_000
_MOST_INDIVIDUALS = 200_000_000


class GeneticOptions(OptimiserOptions):
    objective: Literal["index-lognormal", "catch-rss", "catch-lognormal"] = Field(
        "catch-rss", description="What is minimised: the misfit of the catch, or of the index."
    )
    population: int = Field(30, ge=2, le=100_000, description="How many individuals each generation has.")
    bits: int = Field(32, ge=2, le=52, description="How many bits encode each parameter.")
    selection: float = Field(
        0.2, ge=0, lt=1, description="The share of each generation, the fittest, that survives unchanged."
    )
    crossover: float = Field(0.6, ge=0, le=1, description="The probability that two parents exchange bits.")
    crossover_kinds: list[CrossoverKind] = Field(
        ["one-point", "two-point", "uniform"],
        min_length=1,
        description="Each crossover is one of these, at random.",
    )
    mutation: float = Field(0.05, ge=0, le=1, description="The probability that a child has one bit flipped.")
    generations: int = Field(1000, ge=1, le=1_000_000, description="The most generations in one run.")
    precision: float = Field(
        1e-4,
        ge=0,
        description="Stop when `patience` generations raise the best fitness by less than this share.",
    )
    patience: int = Field(30, ge=1, le=1_000_000, description="See `precision`.")
    stop_when_identical: bool = Field(True, description="Stop when all individuals are identical.")
    regression_start: bool = Field(
        True, description="Take one first individual from the `ols-integrated` regression, if that is valid."
    )
    polish: bool = Field(
        True, description="Finish each run with a local search. If false, the algorithm is as published."
    )
    restarts: int | None = Field(
        None,
        ge=0,
        le=1000,
        description=f"Further runs, from random individuals. By default {_USUAL_RESTARTS}, or 0 without `polish`.",
    )

    @property
    def runs(self) -> int:
        return 1 + (_USUAL_RESTARTS * self.polish if self.restarts is None else self.restarts)

    @property
    def survivors(self) -> int:
        return min(round(self.selection * self.population), self.population - 1)

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        generations = self.runs * self.generations
        for what, size, most in (
            ("generations × runs", generations, _MOST_GENERATIONS),
            ("population × generations × runs", self.population * generations, _MOST_INDIVIDUALS),
        ):
            if size > most:
                raise ValueError(f"{what} is {size:,}, and the limit is {most:,}. Ask for fewer.")
        return self
