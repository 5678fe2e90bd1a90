"""The names and sizes that users' files may have."""

from __future__ import annotations

import re

from fishkit import Mistake
from fishkit_plugins.app.jobs.messages import UPLOAD_LIMIT

MOST_FILES = 200
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def plain_name(name: str) -> str:
    """The last part of a path, as a name that every system can store and that leads nowhere else."""
    last = re.sub(r'[\x00-\x1f<>:"|?*]', "_", re.split(r"[/\\]", name)[-1]).strip(". ")
    last = last.encode(errors="replace")[-200:].decode(errors="ignore") or "data"
    return f"_{last}" if _DEVICES.match(last) else last


def too_large(file: str) -> Mistake:
    cause = f"The app opens at most {UPLOAD_LIMIT / 1e6:.0f} MB and {MOST_FILES} files at a time."
    return Mistake(cause, file, code="too-large", remedy="Save only the rows and columns that you need.")
