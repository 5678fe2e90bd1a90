"""Each species' part in the results for a gear that catches several."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from fishkit_plugins.projection.options import ProjectOptions
from fishkit_plugins.projection.tables import Benchmarks


def species_tables(
    tables: Mapping[str, pd.DataFrame], benchmarks: Benchmarks, options: ProjectOptions
) -> dict[str, pd.DataFrame]:
    """Amounts are scaled. Rates, ratios and risks are the gear's, and are not repeated."""
    factors = pd.DataFrame(
        {"species": list(options.species), "factor": [shares.factor for shares in options.species.values()]}
    )

    def scaled(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
        pairs = factors.merge(
            table[[*["plan"] * options.planned, options.level_column, *keys, "biomass", "yield"]], how="cross"
        )
        pairs[["biomass", "yield"]] = pairs[["biomass", "yield"]].mul(pairs.pop("factor"), axis=0)
        return pairs

    return {
        "species": factors.assign(
            **{name: factors["factor"] * amount for name, amount in vars(benchmarks).items()}
        ),
        "species_levels": scaled(tables["levels"], ["optimal"]),
        "species_years": scaled(tables["years"], ["year"]),
    }
