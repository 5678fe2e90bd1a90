import numpy as np
import pandas as pd
import pytest

import fishkit


@pytest.fixture(scope="session")
def cpue():
    """Runs the step on a frame, as if a data step had read it."""
    registry = fishkit.Registry()
    kind = registry.get(fishkit.StepKind, "cpue")

    def run(logbook, *products, **keys):
        read = fishkit.Result(products=[fishkit.Records(logbook, "logbook.csv"), *products])
        context = fishkit.Context(registry, _inputs={"data.log": fishkit.Outcome("ok", read)})
        return kind.run(kind.options(data="data.log", **keys), context)

    return run


@pytest.fixture
def logbook():
    """Exact catches from a stock that falls as better vessels join. `abundance` is the truth."""
    power = {"a": 1.0, "b": 1.5, "c": 3.0, "d": 5.0}
    rows = [
        (2001 + t, month, vessel, 5.0 + (month + t + joins) % 7, 0.85**t, power[vessel] * (1 + month / 6))
        for t in range(8)
        for month in range(1, 13)
        for joins, vessel in enumerate(power)
        if t >= 2 * joins - 2
    ]
    frame = pd.DataFrame(rows, columns=["year", "month", "vessel", "effort", "abundance", "power"])
    return frame.assign(catch=np.prod([frame[name] for name in ("effort", "abundance", "power")], axis=0))
