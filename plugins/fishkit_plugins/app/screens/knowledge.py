"""Plain questions about the stock. Each sets one key, and "I don't know" leaves it out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from fishkit import Depletion, Resilience
from fishkit_plugins.app.jobs.messages import Field
from fishkit_plugins.app.jobs.purposes import PURPOSES
from fishkit_plugins.app.jobs.tables import value_at
from fishkit_plugins.app.tabs.tab import Tab


@dataclass(frozen=True)
class Choice:
    value: Any
    label: str
    note: str = ""


@dataclass(frozen=True)
class Ask:
    """With `typed`, the user may also type an answer of that `kind`, up to `most`."""

    path: Sequence[str]
    text: str
    help: str = ""
    choices: Sequence[Choice] = field(default_factory=tuple)
    typed: str = ""
    kind: str = "number"
    unit: str = ""
    most: float | None = None


def _explained(choices: Mapping[str, str]) -> list[Choice]:
    return [
        Choice(word, word.replace("-", " ").capitalize(), f"{n[0].upper()}{n[1:]}.")
        for word, n in choices.items()
    ]


_ASSESS, _DATA = ("settings", "assess", "main"), ("settings", "data", "main")
_OF_THE_STOCK = [
    Ask(
        (*_ASSESS, "resilience"),
        "How quickly does this species breed?",
        "This is its resilience. FishBase lists it for most fish.",
        _explained(Resilience.choices),
    ),
    Ask(
        (*_ASSESS, "start"),
        "How fished was the stock at the start?",
        "Think of the first year of your data.",
        _explained(Depletion.choices),
    ),
    Ask(
        (*_ASSESS, "final"),
        "How fished is the stock now?",
        "Answer only from what you know apart from these data. With catch alone, an answer is needed.",
        _explained(Depletion.choices),
    ),
]
_OF_THE_RECORDS = [
    Ask(
        (*_DATA, "breaks"),
        "Did the gear or the survey change suddenly?",
        "Catch rates before and after such a change cannot be compared.",
        [Choice([], "No")],
        "Yes, from the year",
        "years",
    ),
    Ask(
        (*_DATA, "effort_creep"),
        "Have boats and gear slowly become better at catching fish?",
        "Better engines, nets and electronics often add 2 to 4% a year.",
        [Choice(0, "No")],
        "Yes, each year by",
        "percent",
        "%",
        most=20,
    ),
    Ask(
        (*_DATA, "unreported"),
        "Is some of the catch not recorded?",
        "Think of discards, illegal catch, and fish that never pass a landing site.",
        [Choice(0, "No")],
        "Yes, add",
        "percent",
        "% to the catch",
    ),
]
_LAST_LIMIT = Ask(
    (*_ASSESS, "last_limit"),
    "What was last year's catch limit?",
    "Use the unit of your catch. If there was no limit, choose “I don't know”.",
    typed="It was",
)


def questions(tab: Tab) -> dict[str, Any]:
    reading, known = tab.reading(), tab.place.understood
    shown: dict[str, Any] = {"reading": reading, "known": known, "asks": [], "fields": [], "kind": None}
    if known is None or known.purpose is None:
        return shown
    several = bool(value_at(known.scenario, ["data", "main", "by"]))
    if kind := PURPOSES[known.purpose].form:
        chosen = value_at(tab.inputs.settings, [kind, "main"], {})
        fields = tab.ask("", "forms.step_form", kind=kind, chosen=chosen)
        shown |= {"kind": kind, "fields": _pointed(tab, fields) if isinstance(fields, list) else fields}
    if "assess" in known.scenario:
        shown["asks"] = [*_OF_THE_STOCK, *_OF_THE_RECORDS * (not kind), *[_LAST_LIMIT] * (not several)]
    return shown | {"several": several}


def _pointed(tab: Tab, fields: list[Field]) -> list[Field]:
    """A key that is named after a role, such as `species`, offers that column's labels. Few others lead here."""
    shown = []
    for place, each in enumerate(fields):
        labels = tab.place.labels.get(each.path[-1], ()) if each.kind == "text" else ()
        each = replace(each, kind="choice", choices={label: label for label in labels}) if labels else each
        shown.append(replace(each, leading=bool(place == 0 or labels or each.required)))
    return shown
