"""The age-structured operating model."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fishkit import Mistake, OperatingModel, Population, RandomNumbers
from fishkit_plugins.population.life_histories import AgeOptions

Array = NDArray[np.float64]

# Varying L50 never takes it above this share of Linf, unless it was stated so.
_LATEST_MATURITY = 0.9
_RECRUITMENT = ("steepness", "recruitment_sd", "autocorrelation")


@dataclass(frozen=True, eq=False)
class AgedStocks(Population):
    """`biomass` is spawning biomass. `numbers` has shape (replicates, ages), and `schedules` and `vitals` are as
    `cohorts` takes them. A shock multiplies the year's recruitment.
    """

    biomass: Array
    msy: Array
    bmsy: Array
    fmsy: Array
    process_sd: Array
    rho: Array
    numbers: Array
    schedules: Array
    vitals: Array
    recruitment: float = 1.0

    @property
    def autocorrelation(self) -> Array:
        return self.rho

    def advance(
        self, fishing: Array, by_catch: bool, shock: Array, most_f: Array
    ) -> tuple[AgedStocks, Array, Array]:
        from fishkit_plugins.population.cohorts import advance

        numbers, (biomass, f, exposed) = advance(
            self.numbers, self.schedules, self.vitals, fishing, by_catch, shock * self.recruitment, most_f
        )
        return replace(self, numbers=numbers, biomass=biomass), f, exposed

    def with_recruitment(self, factor: float) -> AgedStocks:
        return replace(self, recruitment=factor)


class AgeStructured(OperatingModel):
    """Ages, von Bertalanffy growth, maturity and selectivity by length, and Beverton-Holt recruitment."""

    name = "age-structured"
    options = AgeOptions

    def mistakes(self, options: AgeOptions) -> Iterator[Mistake]:
        if not options.life_histories:
            lacking = [key for key in ("linf", "k", "m", "l50") if getattr(options, key) is None]
            yield Mistake(
                f"The stock has no `life_history`, and its own values lack {', '.join(lacking)}.",
                key="life_history",
                code="no-life-history",
                remedy='Add those, or name one, as in life_history = "sardine".',
            )

    def unfished(self, options: AgeOptions, biomass: Array, random: RandomNumbers) -> AgedStocks:
        kinds = list(options.life_histories.values())
        own = np.array(random.replicates) % len(kinds)

        def drawn(name: str) -> Array:
            return np.choose(own, [random.between(name, getattr(kind, name)) for kind in kinds])

        def factor(name: str) -> Array:
            return random.between(f"vary {name}", [1 - options.vary, 1 + options.vary])

        stated = drawn("l50") / drawn("linf")
        return _unfished(
            biomass,
            drawn("k") * factor("k"),
            drawn("m") * factor("m"),
            np.minimum(stated * factor("l50"), np.maximum(stated, _LATEST_MATURITY)),
            drawn("plus_age"),
            drawn("steps_per_year"),
            *(random.between(name, getattr(options, name)) for name in _RECRUITMENT),
        )

    def typical(self, options: AgeOptions) -> dict[str, Population]:
        found: dict[str, Population] = {}
        for name, kind in options.life_histories.items():
            middles = (*kind, *(getattr(options, key) for key in _RECRUITMENT))
            linf, k, m, l50, *rest = (np.mean(each, keepdims=True).reshape(1) for each in middles)
            found[name] = _unfished(np.ones(1), k, m, l50 / linf, *rest)
        return found


def _unfished(
    biomass: Array,
    k: Array,
    m: Array,
    maturity: Array,
    plus_age: Array,
    steps: Array,
    steepness: Array,
    sd: Array,
    rho: Array,
) -> AgedStocks:
    from fishkit_plugins.population.cohorts import equilibria

    # Replicates with the same life history share one calculation.
    lives = np.column_stack([k, maturity, m, steepness, steps, plus_age * steps + 1])
    lives, own = np.unique(lives, axis=0, return_inverse=True)
    schedules, numbers, (spawning, fmsy, bmsy, msy) = equilibria(lives, int(lives[:, -1].max()))
    own = own.ravel()
    r0 = biomass / spawning[own]
    vitals = np.column_stack([lives[own, 2:], r0, biomass])
    return AgedStocks(
        biomass,
        r0 * msy[own],
        r0 * bmsy[own],
        fmsy[own],
        sd,
        rho,
        r0[:, None] * numbers[own],
        schedules[own],
        vitals,
    )
