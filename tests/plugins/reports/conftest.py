import numpy as np
import pandas as pd
import pytest

from fishkit import Brief, Caveat, Chart, Guide, Layer, Outcome, Registry, Reporter, Result, Run

LIVE_TEXT = "=1+1 <img src=x onerror=alert(1)> [bold]$\\frac{$ {{ 7*7 }} \x1b[2J மத்தி"


@pytest.fixture(scope="session")
def live_text():
    """Text that means something to a spreadsheet, a browser, rich, matplotlib, Jinja and a terminal."""
    return LIVE_TEXT


@pytest.fixture(scope="session")
def run_of():
    def make(title="A run", **steps):
        outcomes = {
            name.replace("_", ".", 1): step if isinstance(step, Outcome) else Outcome("ok", step)
            for name, step in steps.items()
        }
        return Run(title, 1, outcomes, registry=Registry())

    return make


@pytest.fixture(scope="session")
def files_of():
    return lambda run, reporter: run.registry.get(Reporter, reporter).files(run)


@pytest.fixture(scope="session")
def awkward_run(run_of):
    """Live text in every place that a user or a plugin can put it."""
    text = LIVE_TEXT
    table = pd.DataFrame(
        {"year": [2000, 2001] * 2, text: [text, text, "b", "b"], "catch": [1.5, -2, 3, np.nan]}
    )
    layers = [Layer("line", text, "year", "catch", by=text, label=text)]
    chart = Chart(f"../{text}", text, text, text, layers, [Guide("y", 1, text)])
    brief = Brief([text], {text: ()}, [chart.name], conclusion=True)
    result = Result({text: text}, {text: table}, [Caveat("odd", text)], [chart], [text], brief, {text: "0f"})
    return run_of(text, **{f"step_../{text}": result}, step_bad=Outcome.stopped("failed", text))
