"""Stocks with known truth, simulated without fishkit."""

import numpy as np
import pandas as pd

TRUTH = {"r": 0.5, "K": 10_000.0, "q": 1e-4, "B0": 9_000.0}
TRUE_MSY = 1250.0


def contrast(years=30):
    """F/Fmsy that rises, falls and rises again."""
    return np.interp(np.linspace(0, 1, years), [0, 0.35, 0.5, 0.65, 0.8, 1], [0.2, 1.7, 1.7, 0.4, 0.4, 1.1])


def stock(seed=0, noise=0.08, f_fmsy=None, r=TRUTH["r"], discrete=False):
    """A Schaefer stock whose catch is exact, and whose effort (and so CPUE) has lognormal error."""
    f = (contrast() if f_fmsy is None else f_fmsy) * r / 2
    biomass, crowding, catch = TRUTH["B0"], r / TRUTH["K"], []
    for rate in f:
        if discrete:
            catch.append(rate * biomass)
            biomass += biomass * (r - crowding * biomass - rate)
        else:
            grown = crowding * biomass * np.expm1(r - rate) / (r - rate)
            catch.append(rate / crowding * np.log1p(grown))
            biomass *= np.exp(r - rate) / (1 + grown)
    effort = f / TRUTH["q"] * np.exp(np.random.default_rng(seed).normal(0, noise, len(f)))
    frame = pd.DataFrame({"year": 1995 + np.arange(len(f)), "catch": catch, "effort": effort})
    frame.attrs["end_biomass"] = biomass
    return frame
