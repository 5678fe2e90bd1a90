"""Says in plain words why a chain lacks an answer, or has an unusual one."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fishkit import Caveat, StateHistory, list_text
from fishkit_plugins.markov.arrays import Integers
from fishkit_plugins.markov.chains.chain import Chain
from fishkit_plugins.markov.findings.tables import Labels

FEW_TRANSITIONS = 10


def structure_warnings(
    chain: Chain, history: StateHistory, counts: Integers | None, observed: np.ndarray, labels: Labels
) -> Iterator[Caveat]:
    """`observed` marks the (season, state) pairs that occur."""
    yield from _unknown_rows(chain, observed, labels)
    yield from _closed_classes(chain, history.unit, labels)
    if counts is not None:
        totals = counts.sum(axis=-1)
        if few := labels.named((totals > 0) & (totals < FEW_TRANSITIONS)):
            yield Caveat(
                "few-transitions",
                f"Fewer than {FEW_TRANSITIONS} transitions start from {list_text(few)}, so those rows are "
                "rough.",
                "Read their intervals, or group rare species.",
            )


def _unknown_rows(chain: Chain, observed: np.ndarray, labels: Labels) -> Iterator[Caveat]:
    unknown = np.isnan(chain.matrices[..., 0])
    if unseen := labels.named(~observed):
        yield Caveat(
            "never-seen",
            f"Never seen: {list_text(unseen)}. The chain does not go there, so the limit is 0 where there is one, "
            "and there are no transitions, stays or passage times to estimate.",
        )
    if unfollowed := labels.named(observed & unknown):
        consequence = (
            "The chain can arrive there, so it has no limiting probabilities, and whatever lies beyond that "
            "state is left blank. Group it with another species, or leave those periods out."
            if chain.dead_ends.any()
            else "No transition arrives there either, so the rest of the chain is unaffected."
        )
        yield Caveat(
            "never-left",
            f"No period follows {list_text(unfollowed)}, which is seen only at the end or before a gap and is never "
            f"left, so its row of the matrix is unknown. {consequence}",
        )


def _closed_classes(chain: Chain, unit: str, labels: Labels) -> Iterator[Caveat]:
    sets = [
        [labels.states[at] for at in np.flatnonzero(members.any(axis=0)).tolist()]
        for members in chain.classes
    ]
    if absorbing := [names[0] for names in sets if len(names) == 1]:
        yield Caveat(
            "absorbing",
            f"Once dominant, {list_text(absorbing)} is never left (an absorbing state), so its stay has no end and "
            "no mean.",
        )
    if len(sets) > 1:
        each = list_text(f"({list_text(states)})" for states in sets)
        yield Caveat(
            "reducible",
            f"The chain is reducible: it stays for ever in whichever of {each} "
            "it enters. The limit depends on the start, so there is no single one: see the table "
            "`limiting_by_start`. A passage that may never happen has no mean time.",
        )
    elif sets and (
        passing := labels.named(~chain.classes[0] & ~np.isnan(chain.limiting + chain.matrices[..., 0]))
    ):
        yield Caveat(
            "transient",
            f"The chain is reducible: in time it leaves {list_text(passing)} for good, so the limit there is 0. "
            "A return or passage that may never happen has no mean time.",
        )
    for names, members in zip(sets, chain.classes, strict=True):
        if (period := chain.period(members)) > chain.seasons:
            yield Caveat(
                "periodic",
                f"The chain is periodic: it cycles through {list_text(names)} every {period} {unit}s, so the n-step "
                "probabilities never settle. The limiting probabilities are shares of time in the long run.",
            )
