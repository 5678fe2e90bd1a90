from dataclasses import replace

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


@pytest.fixture(scope="session")
def crowded(run_of):
    """A sheet with everything on it, and as many remarks of two lines as are asked for."""
    years = pd.DataFrame({"year": range(2000, 2010), "b_bmsy": np.linspace(2, 0.5, 10), "f_fmsy": 1.2})
    tables = {
        name: pd.DataFrame({"option": list("abcde"), "catch": 1234.5678, "p_overfished": 0.254})
        for name in ("options", "gears", "outlook")
    }
    line, cloud = Layer("line", "years", "year", "b_bmsy"), Layer("points", "years", "b_bmsy", "f_fmsy")
    charts = [Chart(f"c{n}", f"Chart {n}", "Year", "B/Bmsy", [line]) for n in range(5)]
    charts.append(Chart("kobe", "Kobe plot", "B/Bmsy", "F/Fmsy", [cloud], quadrants=True))
    warnings = [
        Caveat("odd", "The catch of 2009 is odd.", "Check it.", leads=True),
        Caveat("few", "Few years."),
    ]
    data = Result(
        summary=["Read C:\\Users\\me\\bream.csv, and used 'landed'."],
        files={"C:\\Users\\me\\bream.csv": "0f"},
    )

    def make(remarks, first=()):
        brief = Brief(
            conclusion=True,
            headline=["Catch no more than 1,200 t in 2010.", "The stock is probably overfished."],
            figures=[("Catch for 2010", "1,200 t", "a tenth less than in 2009", "caution")] * 4,
            confidence="low",
            because="The index is noisy.",
            remarks=[
                f"Remark {n}: " + "the stock needs several years to grow again, " * 4 for n in range(remarks)
            ],
            panels=[*first, "c0", "c1", "c2", "c3", *tables],
            units={"catch": "t"},
        )
        result = Result({"msy": 1500.25}, {"years": years, **tables}, warnings, charts, brief=brief)
        run = run_of("Bream", data_main=data, assess_main=result)
        return replace(run, date="2010-03-01", versions={"fishkit": "9.9"})

    return make
