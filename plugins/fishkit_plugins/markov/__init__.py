"""Markov chains of species dominance."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_steps() -> list[fishkit.StepKind]:
    from fishkit_plugins.markov.step import MarkovStep

    return [MarkovStep()]


@fishkit.hook
def fishkit_markov_analysers() -> list[fishkit.MarkovAnalyser]:
    from fishkit_plugins.markov.analysers import Dominance, Seasonal, SecondOrder

    return [Dominance(), Seasonal(), SecondOrder()]
