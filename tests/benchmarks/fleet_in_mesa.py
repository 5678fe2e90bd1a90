"""The fleet model's rules written plainly in Mesa, with fixed targeting and constant effort.

It shares only the option values with the engine, so it serves as both a baseline and a cross-check.
"""

import math
from collections import Counter

import mesa
from mesa.discrete_space import CellAgent, OrthogonalMooreGrid


class Wanderer(CellAgent):
    def __init__(self, model):
        super().__init__(model)
        self.cell = model.grid.all_cells.select_random_cell()

    def move(self):
        self.cell = self.cell.get_neighborhood(include_center=True).select_random_cell()


class Fish(Wanderer):
    def __init__(self, model, born):
        super().__init__(model)
        self.born = born

    def die(self, cause):
        self.model.totals[self.name, cause] += 1
        self.remove()

    def age(self, chance):
        if self.random.random() < chance:
            self.die("natural")


class Herbivore(Fish):
    name = "herbivore"


class Piscivore(Fish):
    name = "piscivore"

    def __init__(self, model, born):
        super().__init__(model, born)
        self.hungry_from = model.now + self.random.randrange(model.meal_interval)

    def hunt(self):
        model = self.model
        if model.now < self.hungry_from:
            return
        prey = [agent for agent in self.cell.agents if isinstance(agent, Herbivore)]
        if prey:
            self.random.choice(prey).die("predation")
            self.hungry_from = model.now + model.meal_interval
        elif model.now - self.hungry_from + 1 >= model.options.piscivore.starvation_steps:
            self.die("starvation")


class Vessel(Wanderer):
    def __init__(self, model, piscivore_selectivity):
        super().__init__(model)
        self.selectivity = {Piscivore: piscivore_selectivity, Herbivore: 1 - piscivore_selectivity}

    def haul(self):
        for fish in list(self.cell.get_neighborhood(include_center=True).agents):
            kind = type(fish)
            if (
                kind is not Vessel
                and self.random.random() < self.model.biology[kind].catchability * self.selectivity[kind]
            ):
                fish.die("catch")


class Fishery(mesa.Model):
    """`totals` counts, by species, the recruits, each cause of death and the fish-steps lived."""

    def __init__(self, options, seed):
        super().__init__(seed=seed)
        self.options, self.now, self.totals = options, 0, Counter()
        self.meal_interval = options.steps(options.piscivore.meal_interval)
        self.biology = {Herbivore: options.herbivore, Piscivore: options.piscivore}
        self.grid = OrthogonalMooreGrid((options.grid, options.grid), torus=True, random=self.random)
        for kind, species in self.biology.items():
            kind.create_agents(self, species.carrying_capacity, -options.steps(species.age_at_maturity))
        for vessel in options.fleet:
            Vessel(self, vessel.piscivore_selectivity)

    def step(self):
        options, year = self.options, self.options.steps_per_year
        for kind, species in self.biology.items():
            since = self.now - options.steps(species.first_recruitment)
            if since >= 0 and since % options.steps(species.recruitment_time) == 0:
                self.spawn(kind, species)
        self.agents.do("move")
        self.agents_by_type[Piscivore].shuffle_do("hunt")
        if round((self.now + 1) * options.hauls / year) > round(self.now * options.hauls / year):
            self.agents_by_type[Vessel].shuffle_do("haul")
        for kind, species in self.biology.items():
            self.agents_by_type[kind].do("age", -math.expm1(-species.natural_mortality / year))
            self.totals[kind.name, "fish_steps"] += len(self.agents_by_type[kind])
        self.now += 1

    def spawn(self, kind, species):
        shoal = self.agents_by_type[kind]
        mature = sum(self.now - fish.born >= self.options.steps(species.age_at_maturity) for fish in shoal)
        recruits = min(
            self.rng.poisson(mature * species.recruits_per_mature), species.carrying_capacity - len(shoal)
        )
        kind.create_agents(self, recruits, self.now)
        self.totals[kind.name, "recruits"] += recruits
