"""The scenario that suits a file: for one stock, many stocks, a logbook or landings by species."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import tomli
import tomli_w

import fishkit
from fishkit import Command, InputError, Records, Registry, Result, Split

_STOCK_HEADERS = ("stock", "stok", "estoque", "species", "fishery")

_DATA_HINTS = """\
# years = [2000, 2020]                 # keep only these years
# columns = { catch = "Landed (t)" }   # name a column that is not recognised
"""

_MAIN_FIT = """
# Maximum likelihood. Read its verdict first: use a fit only if it is "usable".
[fit.main]
estimator = "mle"
model = "schaefer"                     # or "fox", or "pella-tomlinson"
# parameters = { B0_K = 1.0, r = { min = 0.05, max = 2 } }   # a number fixes; a table bounds
# bootstrap = 1000                     # intervals from refits
"""

_SECOND_OPINIONS = {
    "mle-fox": '\n# The same with another growth curve.\n[fit.fox]\nestimator = "mle"\nmodel = "fox"\n',
    "ols-schnute": '\n# A regression, as a second opinion.\n[fit.schnute]\nestimator = "ols-schnute"\n',
}

_COMPARISON = """
# A short or one-way series needs what is known from elsewhere. To add it, remove each # below.
# [fit.bayes]
# estimator = "state-space"
# parameters = { r = { resilience = "medium" } }

# Every fit side by side, ranked by how well it predicts.
[compare.all]
"""

_MANAGEMENT = """
# The accepted checks of a fit.
[diagnose.main]
fit = "fit.main"

# Ten years at three multiples of recent fishing.
[project.levels]
fit = "fit.main"
years = 10
multipliers = [0.75, 1.0, 1.25]

# The stock's status, and next year's catch.
[advice.next_year]
fit = "fit.main"
rule = "precautionary"                 # or "fmsy", or "msy-fraction"
"""

_LOGBOOK = """
# A yearly index of abundance, allowing for vessel, gear, season and area where the file has them.
[cpue.main]
method = "glm"                         # or "nominal", "vessel-groups" or "fishing-power"
# species = "NAME"                     # by default, all species together

# If the logbook holds the fishery's whole catch, remove each # below to assess the stock.
# [fit.main]
# data = "cpue.main"
# estimator = "mle"
"""

_DOMINANCE = """
# Which species dominates, and how that changes from one period to the next.
[markov.main]
analyser = "dominance"                 # or "seasonal", with a matrix for each quarter or month
# groups = { small_pelagics = ["sardine", "anchovy"] }   # pool species
"""


def draft(data: Path, settings: Mapping[str, Any], registry: Registry) -> tuple[str, Result]:
    """The text of the first scenario that passes `fishkit check`, and how its data were read."""
    refusals = []
    for added, steps in _candidates(data, settings, registry):
        text = _text(data, data_keys(data, settings) | added, steps)
        try:
            return text, fishkit.check(tomli.loads(text), plugins=registry)["data.main"]
        except InputError as error:
            refusals.append(error)
    raise refusals[0]


def _candidates(
    data: Path, settings: Mapping[str, Any], registry: Registry
) -> list[tuple[dict[str, str], str]]:
    """Keys to add to the data step, and the steps that follow it."""
    reading = Result()
    # A file that cannot be read is tried as a series, which gives the most helpful message.
    with contextlib.suppress(InputError):
        alone = {"data": {"main": {"file": data.as_posix()}}}
        reading = fishkit.check(alone, settings=settings, plugins=registry)["data.main"]
    if reading.product(Split):
        return [({}, _MAIN_FIT)]
    frame = records.frame if (records := reading.product(Records)) else pd.DataFrame()
    if any(name == "effort" or name.startswith(("index", "cpue")) for name in frame.columns):
        trips = "vessel" in frame or "gear" in frame
        stocks = [n for n in frame.columns if n.casefold() in _STOCK_HEADERS and frame[n].nunique() > 1]
        return [*(({"by": name}, _MAIN_FIT) for name in stocks if not trips), ({}, _LOGBOOK)]
    # Two columns of numbers are more likely catch and effort under other names than two species.
    amounts = set(frame.select_dtypes("number")) - {"year", "quarter", "month"}
    if records and ("species" in frame or "state" in frame or len(amounts) > 2):
        return [({}, _DOMINANCE)]
    return [({}, _assessment(data, settings, registry))]


def _assessment(data: Path, settings: Mapping[str, Any], registry: Registry) -> str:
    suitable: Any = registry.get(Command, "compare").call(registry, data, settings=dict(settings))
    others = "".join(text for name, text in _SECOND_OPINIONS.items() if name in suitable["fit"])
    if "mle-schaefer" in suitable["fit"]:
        return _MAIN_FIT + others + _COMPARISON + _MANAGEMENT
    why = " ".join(suitable["compare"]["all"]["left_out"]["mle-schaefer"].split())
    fits = "".join(f"\n{tomli_w.dumps({'fit': {name: keys}})}" for name, keys in suitable["fit"].items())
    return f"\n# Maximum likelihood is left out. {why}\n{fits}\n[compare.all]\n"


def data_keys(data: Path, settings: Mapping[str, Any]) -> dict[str, Any]:
    """The data step's keys. A header may hold a dot, so `--set` quotes it as TOML does."""
    keys: dict[str, Any] = {"file": data.as_posix()}
    for dotted, value in settings.items():
        path, table = tomli.loads(f"{dotted} = 0")["data"]["main"], keys
        while isinstance(rest := path[name := next(iter(path))], dict):
            path, table = rest, table.setdefault(name, {})
        table[name] = value
    return keys


def _text(data: Path, keys: Mapping[str, Any], steps: str) -> str:
    plain = {key: value for key, value in keys.items() if not isinstance(value, dict)}
    tables = {key: value for key, value in keys.items() if key not in plain and value}
    return "".join(
        [
            "# A # starts a comment. `fishkit plugins fit` lists the keys of a fit, and so for any step.\n",
            tomli_w.dumps({"title": data.stem, "seed": 1, "data": {"main": plain}}),
            _DATA_HINTS,
            tomli_w.dumps({"data": {"main": tables}}) if tables else "",
            steps,
        ]
    )
