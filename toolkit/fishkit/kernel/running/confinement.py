"""For a program that runs other people's scenarios: one folder of files, and a memory of finished steps."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fishkit.contracts.errors import InputError, mistake


@dataclass(frozen=True)
class Confinement:
    folder: Path
    kept: dict[Any, Any] | None

    def locate(self, name: str) -> Path:
        path = Path(os.path.abspath(self.folder / name))
        # The name is judged first, since only to look at a network path would send out the user's login.
        named_inside = "\0" not in name and path.is_relative_to(self.folder)
        if named_inside and path.resolve().is_relative_to(self.folder.resolve()):
            return path
        cause = f"'{name}' is not one of the files that you gave."
        raise InputError(mistake("file-not-given", cause, "Give that file too, and use its name alone."))


CONFINEMENT: ContextVar[Confinement | None] = ContextVar("confinement", default=None)


@contextlib.contextmanager
def confined(folder: str | os.PathLike[str], kept: dict[Any, Any] | None = None) -> Iterator[None]:
    """Within this block, steps find their files in `folder`, and are refused any outside it. Runs use one core.

    With a dict as `kept`, finished steps are remembered there, and run again only if their keys or inputs change.
    Clear it when a file changes.
    """
    token = CONFINEMENT.set(Confinement(Path(os.path.abspath(folder)), kept))
    try:
        yield
    finally:
        CONFINEMENT.reset(token)
