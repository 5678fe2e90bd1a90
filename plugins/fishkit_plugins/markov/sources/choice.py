"""Chooses among the ways of giving a chain: landings, a column of states, a sequence or a matrix."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from fishkit import Context, InputError, MarkovOptions, Mistake, Records
from fishkit_plugins.markov.sources.dominance import from_landings
from fishkit_plugins.markov.sources.history import MAX_STATES, FoundHistory
from fishkit_plugins.markov.sources.matrix import from_matrix, matrix_mistakes
from fishkit_plugins.markov.sources.names import folded, stated
from fishkit_plugins.markov.sources.states import from_column, from_sequence, state_column

# The keys that each source has a use for, besides `states`.
_USES = {
    "landings": ("groups", "period", "ties", "blanks", "pool"),
    "a column of states": ("column", "period", "pool"),
    "a sequence": ("period", "first_year"),
    "a matrix": ("period",),
}


def key_mistakes(options: MarkovOptions) -> Iterator[Mistake]:
    given = [key for key in ("data", "sequence", "matrix") if getattr(options, key) is not None]
    if len(given) > 1:
        yield Mistake(f"Give {given[0]} or {given[1]}, not both.", key=given[1], code="bad-source")
    names = stated(options)
    if options.states is not None and not 0 < len(names) <= MAX_STATES:
        yield Mistake(
            f"List from 1 to {MAX_STATES} states, or leave this key out.", key="states", code="bad-source"
        )
    if not all(map(folded, names)):
        yield Mistake(
            "A state needs a name.", key="states", code="bad-source", remedy="Remove the empty one."
        )
    members = [name for group in options.groups.values() for name in group]
    for key, listing in (("states", names), ("groups", members), ("groups", list(options.groups))):
        for name, times in Counter(map(folded, listing)).items():
            if times > 1:
                yield Mistake(
                    f"'{name}' is listed more than once.", key=key, code="bad-source", remedy="List it once."
                )
    if options.matrix is not None:
        yield from matrix_mistakes(options.matrix, names)


def find_history(options: MarkovOptions, context: Context) -> FoundHistory:
    if options.matrix is not None:
        _refuse_idle_keys(options, "a matrix")
        return from_matrix(options.matrix, options)
    if options.sequence is not None:
        _refuse_idle_keys(options, "a sequence")
        source = from_sequence(options.sequence, options)
    else:
        records = context.take(options.data, Records)
        column = state_column(records, options)
        _refuse_idle_keys(options, "a column of states" if column else "landings")
        source = from_column(records, column, options) if column else from_landings(records, options)
    if not len(source.history.runs()):
        unit = source.history.unit
        remedy = "Give more periods" + (", or sum landings over a longer `period`." if options.data else ".")
        raise InputError(
            Mistake(
                f"No two {unit}s in a row have a state, so there is no transition to count.",
                key="data" if options.data else "sequence",
                code="no-transitions",
                remedy=remedy,
            )
        )
    return source


def _refuse_idle_keys(options: MarkovOptions, source: str) -> None:
    others = sorted({key for keys in _USES.values() for key in keys} - set(_USES[source]))
    idle = [key for key in others if getattr(options, key) != type(options).model_fields[key].default]
    if idle:
        raise InputError(
            *(
                Mistake(f"This does not apply to {source}.", key=key, code="key-unused", remedy="Remove it.")
                for key in idle
            )
        )
