"""The extension point for an analysis of a sequence of states."""

from __future__ import annotations

from dataclasses import dataclass

from fishkit.contracts.options import Options
from fishkit.contracts.plugin import Plugin


class MarkovOptions(Options):
    """The keys that every analyser has."""


@dataclass(frozen=True, eq=False)
class StateHistory:
    """The state of each period."""


class MarkovAnalyser(Plugin):
    """Analyses a history of states."""

    hook_name = "fishkit_markov_analysers"
    noun = "Markov analyser"
    options: type[MarkovOptions] = MarkovOptions
