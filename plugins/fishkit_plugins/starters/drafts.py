"""The scenario that suits a file: for one stock, many stocks, a logbook or landings by species."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomli
import tomli_w

import fishkit
from fishkit import Command, InputError, Mistake, Records, Registry, Result
from fishkit_plugins.starters import table_kinds as kinds

_DATA_HINTS = """\
# years = [2000, 2020]                 # keep only these years
# columns = { catch = "Landed (t)" }   # name a column that is not recognised
"""

_ASSESSMENT = """
# The answer: status, MSY, next year's catch, and how sure they are. Say what you know of the stock.
[assess.main]
# resilience = "medium"                # from FishBase: very-low, low, medium or high
# start = "lightly-fished"             # how fished the stock was in the first year
"""

_MAIN_FIT = """
# Maximum likelihood, to compare. Read its verdict first: use a fit only if it is "usable".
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
# The accepted checks of the assessment.
[diagnose.main]
fit = "assess.main"

# Ten years at three multiples of recent fishing.
[project.levels]
fit = "assess.main"
years = 10
multipliers = [0.75, 1.0, 1.25]

# For the catch under a harvest rule of your choice, remove each # below.
# [advice.next_year]
# fit = "assess.main"
# rule = "hockey-stick"
"""

_LOGBOOK = """
# A yearly index of abundance, allowing for vessel, gear, season and area where the file has them.
[cpue.main]
method = "glm"                         # or "nominal", "vessel-groups" or "fishing-power"
# species = "NAME"                     # by default, all species together

# If the logbook holds the fishery's whole catch, remove each # below to assess the stock.
# [assess.main]
# data = "cpue.main"
"""

_DOMINANCE = """
# Which species dominates, and how that changes from one period to the next.
[markov.main]
analyser = "dominance"                 # or "seasonal", with a matrix for each quarter or month
# groups = { small_pelagics = ["sardine", "anchovy"] }   # pool species
"""


_CATCH_ALONE = """
# Catch alone gives a rough MSY. The stock's status follows from `final`, which is your judgement.
[assess.main]
# start = "lightly-fished"             # how fished the stock was in the first year
"""

_MIXED = """
# How hard each gear should fish, given every species that it catches.
[mixed.main]
"""
_NO_EFFORT: dict[str, Any] = {"data.main.columns.effort": []}


def draft(data: Path, settings: Mapping[str, Any], registry: Registry) -> tuple[str, Result]:
    """The text of a scenario that suits the table and passes `fishkit check`, and how its data were read.

    Keys of later steps among the `settings` are answers to those steps' questions.
    """
    reading = {key: value for key, value in settings.items() if key.startswith("data.main.")}
    keys = data_keys(data, reading)

    def checked(steps: str | None, **added: str) -> tuple[str, Result]:
        """With no `steps`, those for a yearly series."""
        text = _text(data, keys | added, steps or _series_steps(data, keys | added, reading, registry))
        for key in [key for key in settings if key not in reading]:
            text = _with_answer(text, key, settings[key])
        return text, fishkit.check(tomli.loads(text), plugins=registry)["data.main"]

    records = _records(keys, registry)
    if records is None:
        return checked(None)
    columns = keys.get("columns", {})
    if kinds.is_by_gear(records) and "by" not in keys:
        several = "species" in records.frame and records.frame["species"].nunique() > 1
        with contextlib.suppress(InputError):
            return checked(_ASSESSMENT + _MIXED, by="species") if several else checked(None)
    if kinds.is_logbook(records):
        return checked(_LOGBOOK)
    if columns.get("catch") == [] or (kinds.has_rivals(records) and not kinds.has_rates(records)):
        if kinds.has_trips(records) and "effort" not in columns:
            _ask_for_effort(lambda: checked(_LOGBOOK), {"none: find which species dominates": _NO_EFFORT})
        return checked(_DOMINANCE)
    for name in [] if "by" in keys else kinds.stock_columns(records):
        with contextlib.suppress(InputError):
            return checked(None, by=name)
    try:
        return checked(None)
    except InputError as error:
        if error.mistakes[0].code == "logbook":
            return checked(_LOGBOOK)
        # Rows that no one column sorts into series are trips, and so are those of places or species.
        sortable = any(mistake.question for mistake in error.mistakes)
        pooled = kinds.has_places(records) or kinds.stock_columns(records) == ["species"]
        if kinds.has_rates(records) and (not sortable or (pooled and "effort" in records.frame)):
            with contextlib.suppress(InputError):
                return checked(_LOGBOOK)
        elif "catch" in records.frame and (
            kinds.has_trips(records) or (kinds.rows_a_year(records) > 2 and not sortable)
        ):
            _ask_for_effort(lambda: checked(_LOGBOOK), {})
        raise _with_other_uses(error, records) from None


def _ask_for_effort(check: Callable[[], object], others: Mapping[str, Mapping[str, Any]]) -> None:
    """Rows of trips with a column that could be their effort are not drafted as something else unasked."""
    try:
        check()
    except InputError as error:
        if (question := (first := error.mistakes[0]).question) and first.code == "which-effort":
            choices = dict([*question.choices.items()][:5]) | dict(others)
            raise InputError(replace(first, question=replace(question, choices=choices))) from None


def _records(keys: Mapping[str, Any], registry: Registry) -> Records | None:
    """The rows, without the columns of `by`, if they are no series. A file that cannot be read is tried as one."""
    whole = {
        key: value
        for key, value in keys.items()
        if key not in ("by", "settings", "timing", "breaks", "unreported")
    }
    try:
        records = fishkit.check({"data": {"main": whole}}, plugins=registry)["data.main"].product(Records)
    except InputError as error:
        if error.mistakes[-1].code == "undated" and error.mistakes[-1].question:
            raise
        return None
    by = keys.get("by", [])
    split = {str(name).casefold() for name in (by if isinstance(by, list) else [by])}
    return records and replace(
        records, frame=records.frame[[n for n in records.frame.columns if n.casefold() not in split]]
    )


def _with_other_uses(error: InputError, records: Records) -> InputError:
    """A refusal as a series, with what else the table might have been."""
    first, *others = error.mistakes
    if "species" in records.frame and not kinds.has_rates(records) and not kinds.has_rivals(records):
        first = replace(first, message=f"One species has no dominance to analyse. {first.message}")
    question, names = first.question, kinds.amount_columns(records)
    indexed = {"index", "cpue"} & set(records.roles.values())
    if (
        question
        and len(names) > 1
        and not indexed
        and "catch" not in records.frame
        and "year" in records.frame
    ):
        choices = list(question.choices.items())
        species: dict[str, Any] = {"data.main.columns.catch": []}
        choices.insert(5, ("none: each column is a species' landings", species))
        first = replace(first, question=replace(question, choices=dict(choices)))
    return InputError(first, *others)


def _series_steps(
    data: Path, keys: Mapping[str, Any], settings: Mapping[str, Any], registry: Registry
) -> str:
    # A fit makes the data step read a series.
    result = fishkit.check({"data": {"main": keys}, "fit": {"any": {}}}, plugins=registry)["data.main"]
    if doubt := result.product(Mistake):
        raise InputError(doubt)
    # A result of several stocks has no products, but its warning has the same question.
    for warning in result.warnings:
        if warning.question and warning.question.code == "which-abundance":
            raise InputError(
                Mistake(warning.cause, None, None, None, warning.question, "which-abundance", warning.remedy)
            )
    if list(result.tables["rows"])[-1] == "catch":
        return _CATCH_ALONE
    return _ASSESSMENT + (_MAIN_FIT if "by" in keys else _comparison(data, settings, registry))


def _with_answer(text: str, key: str, value: Any) -> str:
    step, _, own = key.rpartition(".")
    if f"\n[{step}]\n" not in text or isinstance(value, dict):
        remedy = "Give keys of the data, as data.main.KEY=VALUE; others go in the file."
        raise InputError(
            Mistake(f"--set {key} is no key that init can write.", code="unknown-key", remedy=remedy)
        )
    before, heading, after = text.partition(f"\n[{step}]\n")
    body, following = re.split(r"(?m)(?=^\[)|\Z", after, maxsplit=1)
    body = re.sub(rf"(?m)^(?:# )?{re.escape(own)} = .*\n", "", body)
    return before + heading + tomli_w.dumps({own: value}) + body + following


def _comparison(data: Path, settings: Mapping[str, Any], registry: Registry) -> str:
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
            *(hint for hint in _DATA_HINTS.splitlines(keepends=True) if hint.split()[1] not in keys),
            tomli_w.dumps({"data": {"main": tables}}) if tables else "",
            steps,
        ]
    )
