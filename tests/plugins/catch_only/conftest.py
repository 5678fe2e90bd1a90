import numpy as np
import pandas as pd
import pytest

from support import fit_to


@pytest.fixture
def landings():
    """A simulated fishery that rose, overshot and settled."""
    catch = np.interp(np.arange(25), [0, 10, 18, 24], [20, 150, 80, 70])
    return pd.DataFrame({"year": np.arange(1996, 2021), "catch": catch})


@pytest.fixture
def fit(landings):
    def run(data=landings, **keys):
        usual = {"estimator": "catch-only", "resilience": "medium", "start": "unfished", "final": [0.2, 0.6]}
        quick = {} if keys.get("estimator") == "cmsy" else {"draws": 1000, "max_tries": 60_000}
        return fit_to(data, **usual | quick | keys)

    return run
