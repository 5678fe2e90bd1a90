"""A known stock that ends its data at a biomass of 400, and a way to test rules on it."""

import numpy as np
import pandas as pd
import pytest

import fishkit

CATCH = [100, 110, 120, 130, 125, 120, 115, 110, 105, 100]
INDEX = [1.50, 1.40, 1.25, 1.10, 0.70, 0.90, 1.00, 1.05, 1.15, 1.20]
REGISTRY = fishkit.Registry()


def ending_at(biomass):
    """Runs B + 0.4B(1 − B/1000) − C backwards."""
    for catch in CATCH[::-1]:
        biomass = (1.4 - np.sqrt(1.96 - 0.0016 * (biomass + catch))) / 0.0008
    parameters = {"r": 0.4, "K": 1000, "q": 0.003, "B0": float(biomass)}
    return {"estimator": "given", "dynamics": "discrete", "parameters": parameters}


@pytest.fixture(scope="session")
def scenario():
    def make(rules, *, data=None, fits=None, biomass=400, **keys):
        frame = pd.DataFrame({"year": range(2011, 2021), "catch": CATCH, "index": INDEX})
        fits = {"truth": ending_at(biomass)} | {
            name: ending_at(fit) if isinstance(fit, int) else fit for name, fit in (fits or {}).items()
        }
        step = {"fit": "fit.truth", "rules": rules, "replicates": 200, **keys}
        return {"data": {"d": {"file": frame if data is None else data}}, "fit": fits, "mse": {"it": step}}

    return make


@pytest.fixture(scope="session")
def mse(scenario):
    def run(rules, *, plugins=REGISTRY, jobs=1, **keys):
        return fishkit.run(scenario(rules, **keys), plugins=plugins, jobs=jobs)["mse.it"]

    return run


@pytest.fixture(scope="session")
def exact():
    return {"process_error": 0, "observation_error": 0, "implementation_error": 0, "replicates": 2}
