"""Reads a JSON document that is too large to hold as text."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Callable, Iterator
from typing import Any, TextIO

_PIECE = 1 << 20
_MARK = re.compile(r"\S")
_DECODER = json.JSONDecoder()


class JsonStream:
    """Walks the outer objects itself, and leaves each value inside them to the standard decoder."""

    def __init__(self, file: TextIO) -> None:
        self._file, self._text, self._at = file, "", 0
        self._tried = ""

    def document(self, path: tuple[str, ...], gather: Callable[[Iterator[Any]], Any]) -> Any:
        """Each list at `path`, where "*" is any key, becomes what `gather` makes of its items."""
        if not path:
            return gather(item for _ in self._items("[", "]") for item in self._objects() or [self._value()])
        found = {}
        for _ in self._items("{", "}"):
            key = self._value()
            self._take(":")
            found[key] = self.document(path[1:], gather) if path[0] in ("*", key) else self._value()
        return found

    def _items(self, opening: str, closing: str) -> Iterator[None]:
        """Stops before each item, for the caller to read it."""
        self._take(opening)
        if self._peek() == closing:
            self._take(closing)
            return
        yield
        while self._take("," + closing) == ",":
            yield

    def _objects(self) -> list[Any]:
        """For speed, all the list's objects that are in hand. A cut in the wrong place is never valid JSON."""
        if self._tried is not self._text:
            self._tried = self._text
            if (end := self._text.rfind("}, {", self._at) + 1) > 0:
                with contextlib.suppress(json.JSONDecodeError):
                    found, self._at = json.loads(f"[{self._text[self._at : end]}]"), end
                    return found
        return []

    def _value(self) -> Any:
        self._peek()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._at)
            except json.JSONDecodeError:
                if not self._read_more():
                    raise
            else:
                # A number at the very end, such as 1.5 of 1.5e-3, may go on in the next piece.
                if end + 2 < len(self._text) or not self._read_more():
                    self._at = end
                    return value

    def _take(self, marks: str) -> str:
        mark = self._peek()
        if mark not in marks:
            raise json.JSONDecodeError(f"Expecting {' or '.join(marks)}", self._text, self._at)
        self._at += 1
        return mark

    def _peek(self) -> str:
        while not (found := _MARK.search(self._text, self._at)):
            if not self._read_more():
                raise json.JSONDecodeError("It ends too soon", self._text, self._at)
        self._at = found.start()
        return found[0]

    def _read_more(self) -> bool:
        if more := self._file.read(max(_PIECE, len(self._text) - self._at)):
            self._text, self._at = self._text[self._at :] + more, 0
        return bool(more)
