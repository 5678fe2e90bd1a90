"""What the server and its workers send each other. Nothing here needs numpy or pandas."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from fishkit import Mistake

# Part of a scenario, as nested tables.
Tables = dict[str, Any]
UPLOAD_LIMIT = 200_000_000
PAGE_ROWS = 50
DATA = "data.main"
BUNDLE = "scenario.zip"


@dataclass(frozen=True)
class Progress:
    label: str
    done: int = 0
    total: int = 0


@dataclass(frozen=True)
class Failure:
    mistakes: Sequence[Mistake]

    @classmethod
    def of(cls, code: str, cause: str, remedy: str, file: str | None = None) -> Failure:
        return cls([Mistake(cause, file, code=code, remedy=remedy)])


@dataclass(frozen=True)
class Inputs:
    """All that a user has given. A change makes a new one, and the files in `folder` never change.

    `files` are the data files, and `settings` the keys that were chosen for the main steps. With no `purpose`, it
    is guessed from the data. `tools` holds each further analysis's keys, and `script` a scenario's text.
    """

    folder: str = ""
    files: Sequence[str] = ()
    purpose: str | None = None
    settings: Tables = field(default_factory=dict)
    tools: Tables = field(default_factory=dict)
    script: str = ""


@dataclass(frozen=True)
class Opened:
    inputs: Inputs
    screen: str


@dataclass(frozen=True)
class Figure:
    title: str
    svg: str


@dataclass(frozen=True)
class Column:
    """`position` counts from 0. `labels` are its distinct values, if they could name stocks."""

    file: str
    name: str
    role: str
    position: int | None
    line: int | None
    labels: Sequence[str] = ()


@dataclass(frozen=True)
class Grid:
    """Some rows of a file, by line. `start` is the place of the first among all `rows`."""

    file: str
    cells: Mapping[int, Sequence[str]]
    start: int
    rows: int
    columns: Sequence[Column]
    sheets: Mapping[str, bool]


@dataclass(frozen=True)
class Reading:
    """How the data were understood. `scenario` has the main steps, and is ready if there are no `mistakes`."""

    purpose: str | None
    scenario: Tables
    mistakes: Sequence[Mistake] = ()
    summary: Sequence[str] = ()
    warnings: Sequence[Mistake] = ()
    figures: Sequence[Figure] = ()
    columns: Sequence[Column] = ()


@dataclass(frozen=True)
class Field:
    """One key of a form. A "toml" field takes any value, as TOML writes it.

    `choices` maps each label to its value, and `notes` to a sentence about it. A `leading` field is never folded away.
    """

    path: Sequence[str]
    label: str
    help: str
    kind: Literal["choice", "several", "number", "text", "toml"]
    default: Any = None
    choices: Mapping[str, Any] = field(default_factory=dict)
    notes: Mapping[str, str] = field(default_factory=dict)
    required: bool = False
    leading: bool = False


@dataclass(frozen=True)
class Tool:
    """A further analysis. One that is not `featured` is listed under its step's name."""

    name: str
    title: str
    about: str
    featured: bool = True


@dataclass(frozen=True)
class Slider:
    """`start` is where it stands until it is moved."""

    name: str
    label: str
    unit: str
    start: float
    most: float


@dataclass(frozen=True)
class Controls:
    """The sliders under an answer. A mixed fishery has one for each gear, and `species` that take a price."""

    step: str
    sliders: Sequence[Slider]
    species: Sequence[str] = ()


@dataclass(frozen=True)
class Report:
    """A run as HTML from the reporters. Answers to its `questions` may improve it."""

    sheet: str
    details: str
    questions: Sequence[Mistake] = ()
    controls: Controls | None = None


@dataclass(frozen=True)
class Outlook:
    """What the controls' step found. `levels` gives each slider's value."""

    sheet: str
    levels: Mapping[str, float]
