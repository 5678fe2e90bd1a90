"""A temporary file, which also shows whether a folder can be written in."""

from __future__ import annotations

import os
import secrets
import sys
from typing import IO


def scratch_file(folder: str | os.PathLike[str]) -> IO[bytes]:
    """An open file that vanishes however the process ends.

    Where Windows denies permission, `tempfile` tries two billion names before it gives up (CPython issue 66305).
    """
    path = os.path.join(folder, f".fishkit-{secrets.token_hex(8)}")
    flags = os.O_RDWR | os.O_CREAT | os.O_EXCL
    if sys.platform == "win32":
        descriptor = os.open(path, flags | os.O_BINARY | os.O_TEMPORARY, 0o600)
    else:
        descriptor = os.open(path, flags, 0o600)
        os.unlink(path)
    return open(descriptor, "w+b")
