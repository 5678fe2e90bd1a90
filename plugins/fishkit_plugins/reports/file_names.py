"""Names for files and sheets, made from users' text."""

from __future__ import annotations

import sys
import unicodedata

from fishkit import Run

_LONGEST_STEM = 60


class UniqueNames:
    """Hands out names that differ even where case is ignored, and keep within a length."""

    def __init__(self, longest: int = _LONGEST_STEM) -> None:
        self._longest = longest
        self._taken: set[str] = set()

    def take(self, *parts: str) -> str:
        stem = ".".join(map(_plain, parts))
        name, number = self._shortened(stem, ""), 1
        while name.casefold() in self._taken:
            number += 1
            name = self._shortened(stem, f"-{number}")
        self._taken.add(name.casefold())
        return name

    def _shortened(self, stem: str, suffix: str) -> str:
        room = self._longest - len(suffix)
        if len(stem) > room:
            stem = f"{stem[: room // 2]}~{stem[room // 2 + 1 - room :]}"
        return stem + suffix


def table_files(run: Run) -> dict[tuple[str, str], str]:
    """The path of each table's CSV file, by step and table."""
    names = UniqueNames()
    return {
        (step_id, table): f"tables/{names.take(step_id, table)}.csv"
        for step_id, outcome in run.steps.items()
        for table in outcome.result.tables
    }


def _plain(text: str) -> str:
    """Letters of any script stay, if the file system can spell them."""
    text = unicodedata.normalize("NFC", text)
    kept = (letter if _is_plain(letter) else "_" for letter in text)
    return "".join(kept).replace("..", "_").strip("._-") or "_"


def _is_plain(letter: str) -> bool:
    spelt = letter.encode(sys.getfilesystemencoding(), "ignore")
    return letter in ".-" or (unicodedata.category(letter)[0] in "LMN" and 0 < len(spelt) < 4)
