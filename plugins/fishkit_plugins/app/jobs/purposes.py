"""What a table can be used for, and the steps that answer it."""

from __future__ import annotations

from dataclasses import dataclass

from fishkit_plugins.app.jobs.messages import Tables

OUTLOOK, STATED = "outlook.main", "mixed.stated"
CONTROL_STEPS = (OUTLOOK, STATED)


@dataclass(frozen=True)
class Purpose:
    """The last of the `steps` gives the answer. `form` is the kind of step whose keys the user is asked for."""

    label: str
    steps: Tables
    form: str | None = None


PURPOSES = {
    "stock": Purpose("Assess a stock from its yearly catch", {"assess": {"main": {}}}),
    "mixed": Purpose("Advise on several gears and species", {"assess": {"main": {}}, "mixed": {"main": {}}}),
    "index": Purpose("Make an index from trips or tows", {"cpue": {"main": {}}}, "cpue"),
    "logbook": Purpose(
        "Assess a stock from a logbook of its whole catch",
        {"cpue": {"main": {}}, "assess": {"main": {"data": "cpue.main"}}},
        "cpue",
    ),
    "dominance": Purpose("See which species dominates", {"markov": {"main": {}}}, "markov"),
}
