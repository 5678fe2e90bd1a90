"""How the user starts fishkit, where the word `fishkit` alone would not."""

from __future__ import annotations

import contextlib
import os
import shutil
import sys

from fishkit.contracts.shell import quoted


def launcher() -> str:
    if shutil.which("fishkit"):
        return "fishkit"
    if script := shutil.which("fishkit", path=os.path.dirname(sys.executable)):
        return program_text(script)
    return f"{program_text(sys.executable)} -m fishkit"


def program_text(path: str) -> str:
    """PowerShell takes a line that begins with a quote for text, so only the folders that need it are quoted."""
    with contextlib.suppress(ValueError):  # It is on another drive.
        near = os.path.relpath(path)
        path = min(path, os.path.join(os.curdir, near), key=len)
    return os.sep.join(part and quoted(part) for part in path.split(os.sep))
