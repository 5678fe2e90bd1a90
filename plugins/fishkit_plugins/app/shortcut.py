"""A launcher on the desktop. It opens a small terminal window, which the user closes to stop the app."""

from __future__ import annotations

import itertools
import re
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

import platformdirs

from fishkit import InputError, Mistake


def make_shortcut(arguments: Sequence[str]) -> Path:
    """A different file of the same name is left alone."""
    # -P keeps a file on the desktop, such as random.py, from being imported in place of a library.
    suffix, text = launcher(sys.platform, [sys.executable, "-P", "-m", "fishkit", "app", *arguments])
    desktop, content = Path(platformdirs.user_desktop_dir()), text.encode()
    paths = (desktop / f"fishkit{f' ({n})' * (n > 1)}{suffix}" for n in itertools.count(1))
    try:
        desktop.mkdir(parents=True, exist_ok=True)
        path = next(path for path in paths if not path.exists() or path.read_bytes() == content)
        path.write_bytes(content)
        path.chmod(0o755)
    except OSError as error:
        cause = f"The launcher cannot be written here ({error.strerror})."
        remedy = "Start the app by typing `fishkit app` instead."
        raise InputError(Mistake(cause, str(desktop), code="no-desktop", remedy=remedy)) from None
    return path


def launcher(platform: str, words: Sequence[str]) -> tuple[str, str]:
    """The suffix and the text of a file that runs these words."""
    if platform == "win32":
        line = " ".join(f'"{word.replace("%", "%%")}"' for word in words)
        # Code page 65001 lets cmd read a path with accents.
        return ".cmd", "\r\n".join(["@echo off", "chcp 65001 >nul", "title fishkit", f"{line} || pause", ""])
    if platform == "darwin":
        return ".command", f"#!/bin/sh\nexec {shlex.join(words)}\n"
    entry = [
        "[Desktop Entry]",
        "Type=Application",
        "Name=fishkit",
        "Comment=How a fish stock is doing, and how much can be caught",
        f"Exec={' '.join(map(_desktop_word, words))}",
        "Icon=applications-science",
        "Terminal=true",
    ]
    return ".desktop", "\n".join([*entry, ""])


def _desktop_word(word: str) -> str:
    """Quoted as the Desktop Entry Specification asks: once as an argument, and again as a string."""
    argument = re.sub(r'(["`$\\])', r"\\\1", word)
    return '"{}"'.format(argument.replace("\\", "\\\\").replace("%", "%%"))
