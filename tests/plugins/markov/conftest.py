import numpy as np
import pytest

import fishkit

REGISTRY = fishkit.Registry()


@pytest.fixture
def markov(tmp_path):
    """Runs one markov step with these keys, on the CSV text or frame in `table` if there is one."""

    def run(table=None, *, action=fishkit.run, **keys):
        scenario = {"markov": {"it": keys}}
        if isinstance(table, str):
            (tmp_path / "table.csv").write_text(table)
            table = str(tmp_path / "table.csv")
        if table is not None:
            scenario["data"] = {"it": {"file": table}}
        finished = action(scenario, plugins=REGISTRY)
        return finished["markov.it"] if action is fishkit.run else finished

    return run


@pytest.fixture
def refusal(markov):
    """What `fishkit check` says about a step."""

    def check(table=None, **keys):
        with pytest.raises(fishkit.InputError) as refused:
            markov(table, action=fishkit.check, **keys)
        return str(refused.value)

    return check


@pytest.fixture
def walk():
    """A simulated path. `matrices` take turns, as seasons do."""

    def simulate(rng, length, *matrices):
        edges, path = np.cumsum(matrices, axis=-1)[..., :-1], [0]
        for period, chance in enumerate(rng.random(length - 1)):
            path.append(int(edges[period % len(edges), path[-1]].searchsorted(chance)))
        return path

    return simulate
