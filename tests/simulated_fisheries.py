"""Simulated mixed fisheries of known truth, as the table that a user would have."""

import numpy as np
import pandas as pd


def schaefer_fishery(species=4, gears=3, years=25, seed=0, noise=0.1):
    """Discrete Schaefer stocks under effort that rises and then falls. The later a species, the slower it grows.

    Returns the table, and each species' biomass by year.
    """
    rng = np.random.default_rng(seed)
    r, unfished = np.geomspace(0.9, 0.25, species), rng.uniform(2_000, 20_000, species)
    time = np.linspace(0, 1, years)[:, None]
    fishing = (0.1 + np.sin(time * rng.uniform(1.5, 2.4, gears))) * rng.lognormal(0, 0.1, (years, gears))
    shares = rng.dirichlet(np.ones(gears), species)
    q = shares * (np.geomspace(0.6, 1.5, species) * r / 2)[:, None] / fishing[-3:].mean(axis=0)
    units = 10 ** rng.uniform(2, 5, gears)
    biomass, rows, path = unfished.copy(), [], []
    for year in range(years):
        catch = q * fishing[year] * biomass[:, None] * rng.lognormal(-(noise**2) / 2, noise, q.shape)
        path.append(biomass)
        biomass = biomass + r * biomass * (1 - biomass / unfished) - catch.sum(axis=1)
        rows += [
            (2000 + year, f"gear {g + 1}", f"fish {s + 1}", catch[s, g], fishing[year, g] * units[g])
            for s in range(species)
            for g in range(gears)
        ]
    return pd.DataFrame(rows, columns=["year", "gear", "species", "catch", "effort"]), np.array(path)
