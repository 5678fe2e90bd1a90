"""The keys of the default runner. Saul & Die give the grid and the steps a year; other defaults are ours."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fishkit import AbmOptions, Options

SPECIES = ("herbivore", "piscivore")
MOST_ROWS = 10_000_000
MOST_AGENT_STEPS = 10**13

Capacity = Annotated[int, Field(ge=1, le=5_000_000, description="Recruitment stops at this many fish.")]
Recruits = Annotated[float, Field(ge=0, le=1000, description="Mean recruits per mature fish at a spawning.")]
FirstRecruitment = Annotated[float, Field(ge=0, le=1000, description="Years until the first spawning.")]
Maturity = Annotated[float, Field(ge=0, le=100, description="Years from recruitment to maturity.")]
Price = Annotated[float, Field(ge=0, le=1e12, description="Revenue from one fish.")]


class Species(Options):
    carrying_capacity: Capacity
    initial_abundance: int | None = Field(
        None, ge=0, description="Fish at the start, all mature. By default, the carrying capacity."
    )
    recruits_per_mature: Recruits
    recruitment_time: float = Field(1.0, ge=0.01, le=100, description="Years between spawnings.")
    first_recruitment: FirstRecruitment
    age_at_maturity: Maturity
    natural_mortality: float = Field(
        0.2, ge=0, le=100, description="Instantaneous yearly rate, apart from predation and starvation."
    )
    catchability: float = Field(
        0.2, ge=0, le=1, description="The chance that a haul takes a fish within reach, at selectivity 1."
    )
    price: Price

    @model_validator(mode="after")
    def _within_capacity(self) -> Self:
        if (self.initial_abundance or 0) > self.carrying_capacity:
            raise ValueError(
                f"initial_abundance is above carrying_capacity ({self.carrying_capacity:,}). "
                "Lower the one, or raise the other."
            )
        return self


class Herbivore(Species):
    carrying_capacity: Capacity = 8000
    recruits_per_mature: Recruits = 4.0
    first_recruitment: FirstRecruitment = 0.25
    age_at_maturity: Maturity = 1.0
    price: Price = 1.0


class Piscivore(Species):
    carrying_capacity: Capacity = 1000
    recruits_per_mature: Recruits = 1.5
    first_recruitment: FirstRecruitment = 0.75
    age_at_maturity: Maturity = 2.0
    price: Price = 7.0
    meal_interval: float = Field(0.33, gt=0, le=100, description="Years from a meal until it is hungry.")
    starvation_steps: int = Field(20, ge=1, le=10**9, description="Steps of hunting in vain that kill it.")


class Vessel(Options):
    piscivore_selectivity: float = Field(ge=0, le=1, description="Multiplies the piscivore's catchability.")
    herbivore_selectivity: float | None = Field(
        None, ge=0, le=1, description="By default, 1 less the piscivore selectivity."
    )
    risk: float | None = Field(
        None, ge=0, le=1, description="How readily it changes its target. By default, drawn at random."
    )
    first_year: int = Field(1, ge=1, le=1000, description="The year in which it starts to fish.")
    last_year: int = Field(1000, ge=1, le=1000, description="The last year in which it fishes.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.last_year < self.first_year:
            raise ValueError("last_year is before first_year. Correct one of them.")
        return self


class SaulDieOptions(AbmOptions):
    fleet: Literal["homogeneous", "heterogeneous"] | list[Vessel] = Field(
        "homogeneous",
        description="Selectivities of 0.5, random ones, or a list with a table for each vessel.",
    )
    vessels: int | None = Field(None, ge=1, le=10_000, description="Vessels, unless listed. By default 10.")
    effort: Literal["constant", "increasing"] = Field(
        "constant", description="`hauls` every year, or a straight rise from nothing to `final_hauls`."
    )
    hauls: int = Field(240, ge=0, description="Hauls by each vessel in a year of constant effort.")
    final_hauls: int = Field(960, ge=0, description="The yearly rate that increasing effort ends at.")
    targeting: Literal["fixed", "revenue", "seasonal"] = Field(
        "fixed",
        description="Selectivity is fixed, follows the vessel's revenue, or also follows the fleet's seasons.",
    )
    revenue_weight: float = Field(0.5, ge=0, le=100, description="How strongly own revenue moves targeting.")
    season_weight: float = Field(1.0, ge=0, le=100, description="How strongly the seasons move targeting.")
    bycatch: float = Field(
        0.05,
        ge=0,
        le=0.5,
        description="The share of its selectivity that a vessel cannot take off a species.",
    )
    herbivore: Herbivore = Field(default_factory=Herbivore, description="The prey's biology and price.")
    piscivore: Piscivore = Field(default_factory=Piscivore, description="The predator's biology and price.")
    grid: int = Field(100, ge=3, le=5000, description="Cells along each side of the torus.")
    steps_per_year: int = Field(7500, ge=12, le=100_000, description="Every agent moves once a step.")
    snapshots: list[Annotated[float, Field(ge=0)]] = Field(
        [], max_length=100, description="Times, in years from the start, at which to record every agent."
    )

    @property
    def species(self) -> tuple[Herbivore, Piscivore]:
        return self.herbivore, self.piscivore

    @property
    def fleet_size(self) -> int:
        return len(self.fleet) if isinstance(self.fleet, list) else self.vessels or 10

    def steps(self, years: float) -> int:
        return round(years * self.steps_per_year)

    @property
    def _agents(self) -> int:
        return self.fleet_size + sum(species.carrying_capacity for species in self.species)

    def table_cells(self) -> int:
        # A vessel's month is two rows of the logbook and one of `vessels`.
        return self.replicates * (
            24 * self.years * 12 * self.fleet_size + 7 * len(self.snapshots) * self._agents
        )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.fleet:
            raise ValueError("The fleet is empty. List a vessel or, for no fishing, set hauls = 0.")
        if self.vessels not in (None, self.fleet_size):
            raise ValueError(f"vessels is {self.vessels}, but fleet lists {self.fleet_size}. Remove vessels.")
        used, unused = ("hauls", "final_hauls") if self.effort == "constant" else ("final_hauls", "hauls")
        if getattr(self, unused) != SaulDieOptions.model_fields[unused].default:
            raise ValueError(f'{unused} has no effect with effort = "{self.effort}". Set {used} instead.')
        if getattr(self, used) > self.steps_per_year:
            raise ValueError(
                f"{used} is {getattr(self, used):,}, but a vessel hauls at most once in each of the year's "
                f"{self.steps_per_year:,} steps. Lower {used}, or raise steps_per_year."
            )
        if max(self.snapshots, default=0) > self.years:
            raise ValueError(
                f"The snapshot at {max(self.snapshots):g} is after the end of the run. "
                f"Give times from 0 to {self.years}."
            )
        return self

    @model_validator(mode="after")
    def _within_reach(self) -> Self:
        agents = self._agents
        rows = self.replicates * (self.years * 12 * self.fleet_size * 2 + len(self.snapshots) * agents)
        if rows > MOST_ROWS:
            raise ValueError(
                f"This would record {rows:,} rows, and the limit is {MOST_ROWS:,}. "
                "Ask for fewer replicates, years, vessels or snapshots."
            )
        if (work := self.replicates * self.years * self.steps_per_year * agents) > MOST_AGENT_STEPS:
            raise ValueError(
                f"This would take {work:.1e} agent-steps, and the limit is {MOST_AGENT_STEPS:.0e}. "
                "Ask for fewer replicates, years or fish."
            )
        return self
