"""The names of gears and species: two spellings of one, and totals among their parts."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from fishkit import Question, did_you_mean, list_text
from fishkit_plugins.data.cells.grid import Floats
from fishkit_plugins.data.cells.labels import spelling
from fishkit_plugins.data.cells.vocabulary import TOTAL_WORD, fold
from fishkit_plugins.data.meaning.totals import find_totals
from fishkit_plugins.data.notes import Notes, quoted, refusal, toml_key

_ALIKE = 0.75
_SHORTEST_WORD = 4
# Only so many of the largest are tried as totals, which rounding may leave a little below a part.
_MOST_COMPARED, _ROUNDING = 60, 1.01
_MIX = re.compile(
    r"(?:all )?(?:others?|misc|miscellaneous|mixed|unidentified|unknown|unspecified|various|rest|oth|mzz|"
    r"lain|lainnya|otr[oa]s|outr[oa]s|autres?|divers)\b.*|.*\b(?:lainnya|others)|marine fishes nei|trash fish"
)


def is_mix(species: str) -> bool:
    """Whether a name such as "others" stands for many species, and so for no stock."""
    return _MIX.fullmatch(fold(species)) is not None


def with_one_name(entries: pd.DataFrame, same: Mapping[str, str], notes: Notes) -> pd.DataFrame:
    """Applies the key `same`, and joins names that differ only in capitals, spaces or punctuation."""
    known = {_bare(name): name for kind in ("gear", "species") for name in entries[kind].unique()}
    for name in same:
        if _bare(name) not in known:
            remedy = did_you_mean(name, filter(None, known.values()))
            cause = f"No gear or species is called {quoted(name)}."
            raise refusal("unknown-name", cause, remedy, key=f"same.{toml_key(name)}")
    renamed = {_bare(name): _bare(meant) for name, meant in same.items()}
    for kind in ("gear", "species"):
        counts = Counter(entries[kind].tolist())
        groups: dict[str, list[str]] = {}
        for name in sorted(counts, key=lambda name: (_bare(name) in renamed, -counts[name], name)):
            groups.setdefault(renamed.get(_bare(name), _bare(name)), []).append(name)
        unasked = [group for group in groups.values() if sum(_bare(n) not in renamed for n in group) > 1]
        if unasked:
            spellings = list_text([" = ".join(map(quoted, group[:4])) for group in unasked], 4)
            notes.warn(
                "names-merged", f"These were taken as one {kind}: {spellings}.", "Rename any that are not."
            )
        meant = {name: group[0] for group in groups.values() for name in group}
        entries = entries.assign(**{kind: entries[kind].map(meant)})
    return entries


def _bare(name: str) -> str:
    return re.sub(r"(?<!\d)[-_.,/]|[-_.,/](?!\d)", "", spelling(name)) or name


def refuse_two_spellings(entries: pd.DataFrame, same: Mapping[str, str]) -> None:
    """Two names are in doubt if they are nearly alike, and never stand side by side as different things would."""
    settled = set(map(_bare, same))
    for kind, other in (("gear", "species"), ("species", "gear")):
        rows = entries[entries[kind] != ""]
        codes, names = pd.factorize(rows[kind], sort=True)
        places = rows.groupby(["file", "fishery", other, "year"]).ngroup().to_numpy()
        present = np.zeros((len(names), places.max(initial=0) + 1), np.float32)
        present[codes, places] = 1
        counts = np.bincount(codes)
        for pair in np.argwhere(np.triu(present @ present.T == 0, 1)):
            rare, usual = names[sorted(pair, key=counts.__getitem__)]
            if not settled & {_bare(rare), _bare(usual)} and _are_alike(rare, usual):
                row, key = rows[rows[kind] == rare].iloc[0], f"same.{toml_key(rare)}"
                choices = {"yes, they are one": {key: usual}, "no, they differ": {key: rare}}
                raise refusal(
                    "two-spellings",
                    f"{quoted(rare)} looks like another spelling of the {kind} {quoted(usual)}.",
                    "Spell them alike in the file, or say with `same` whether they are one.",
                    row["file"],
                    line=int(row["line"]),
                    question=Question(f"Are they one {kind}?", choices, code="same-name"),
                )


def _are_alike(one: str, other: str) -> bool:
    """Numbers and short codes tell things apart on purpose, as in "gillnet A" and "gillnet B"."""
    first, second = fold(one).split(), fold(other).split()
    if re.findall(r"\d+", one) != re.findall(r"\d+", other):
        return False
    own = [
        "".join(word for word in these if word not in those)
        for these, those in ((first, second), (second, first))
    ]
    if not any(own):
        return bool(first)
    return max(map(len, own)) >= _SHORTEST_WORD and SequenceMatcher(None, own[0], own[1]).ratio() >= _ALIKE


def refuse_totals(entries: pd.DataFrame) -> None:
    """A total beside its parts would count their catch twice, whatever it is called."""
    landed = entries[entries["catch"] > 0]
    for kind, other in (("gear", "species"), ("species", "gear")):
        codes, names = pd.factorize(landed[kind], sort=True)
        places = landed.groupby(["fishery", other, "year", "part"]).ngroup().to_numpy()
        catches = np.zeros((places.max(initial=0) + 1, len(names)))
        catches[places, codes] = landed["catch"]
        # A total that stands alone in its years is all that is known of them.
        beside = (catches > 0)[(catches > 0).sum(axis=1) > 1].any(axis=0)
        named = [bool(TOTAL_WORD.search(fold(name))) and not is_mix(name) for name in names]
        largest = np.argsort(-catches.sum(axis=0))[:_MOST_COMPARED]
        totals = [i for i in largest if (named[i] and not all(named)) or _is_sum(i, catches)]
        for name in (names[i] for i in totals if beside[i]):
            row = landed[landed[kind] == name].iloc[0]
            raise refusal(
                "total-among-parts",
                f"{quoted(name)} is the total of other rows, so their catch would be counted twice.",
                f"Remove the rows of {quoted(name)}, or keep them and remove its parts.",
                row["file"],
                line=int(row["line"]),
            )


def _is_sum(position: int, catches: Floats) -> bool:
    """Parts may be anywhere in the table. They are all the smaller names, or those that a regression picks."""
    catches = catches[catches[:, position] > 0]
    total = catches[:, position]
    smaller = np.flatnonzero((catches <= _ROUNDING * total[:, None]).all(axis=0) & catches.any(axis=0))
    guesses = [smaller[smaller != position]]
    if 2 < len(guesses[0]) < min(_MOST_COMPARED, len(total) / 2):
        guesses.append(guesses[0][np.linalg.lstsq(catches[:, guesses[0]], total)[0] > 0.5])
    return any(
        len(parts) in find_totals([""] * (len(parts) + 1), catches[:, [*parts, position]])
        for parts in guesses
        if len(parts) > 1 and np.allclose(catches[:, parts].sum(), total.sum(), rtol=_ROUNDING - 1)
    )
