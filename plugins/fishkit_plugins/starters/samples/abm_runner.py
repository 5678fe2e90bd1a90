"""A fishkit agent-based model. Put your own rules in `simulate`."""

import numpy as np
import pandas as pd
from pydantic import Field

import fishkit

CAPACITY, GROWTH_A_MONTH = 10_000, 0.05


class Keys(fishkit.AbmOptions):
    vessels: int = Field(8, ge=1, le=1000, description="How many vessels there are.")


class SampleAbmRunner(fishkit.AbmRunner):
    """Vessels of unequal skill share one stock, and each fishes harder after a good month."""

    name = "sample"
    options = Keys

    def simulate(self, options: Keys, context: fishkit.Context) -> fishkit.Replicate:
        rng = context.rng  # The only source of chance, so that a seed repeats the run.
        skill = rng.lognormal(np.log(2e-4), 0.3, options.vessels)
        days, fish = np.full(options.vessels, 10), CAPACITY
        logbook, abundance = [], []
        for year in range(1, options.years + 1):
            sizes = []
            for month in range(1, 13):
                fish += rng.poisson(max(GROWTH_A_MONTH * fish * (1 - fish / CAPACITY), 0))
                sizes.append(fish)
                for vessel in rng.permutation(options.vessels):
                    catch = rng.binomial(fish, -np.expm1(-skill[vessel] * days[vessel]))
                    fish -= catch
                    logbook.append((year, month, vessel, "fish", days[vessel], catch))
                    days[vessel] = np.clip(days[vessel] + (1 if catch > days[vessel] else -1), 1, 25)
            abundance.append((year, "fish", np.mean(sizes), max(sizes)))
        return fishkit.Replicate(
            pd.DataFrame(logbook, columns=["year", "month", "vessel", "species", "effort", "catch"]),
            pd.DataFrame(abundance, columns=["year", "species", "mean", "peak"]),
        )


@fishkit.hook
def fishkit_abm_runners() -> list[fishkit.AbmRunner]:
    return [SampleAbmRunner()]
