"""A folder that fishkit shares with its user. A record of hashes tells whose each file is."""

from __future__ import annotations

import contextlib
import errno
import hashlib
import json
import os
import re
import secrets
import shutil
import signal
import sys
import threading
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import IO

from fishkit.contracts.errors import InputError, Mistake

_RECORD = ".fishkit-files.json"
_STAGING = ".fishkit-staging"
# No part is hidden (which rules out ".." and the kernel's own files) or means more on Windows.
_PLAIN_PART = re.compile(r'(?!\.)[^\x00-\x1f\\:*?"<>|]+(?<![. ])')
_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


def is_safe_name(name: str) -> bool:
    return all(_PLAIN_PART.fullmatch(part) for part in name.split("/"))


class InUseError(PermissionError):
    """Files that cannot be replaced for now, as on Windows while Excel has them open."""

    def __init__(self, *paths: Path) -> None:
        super().__init__(errno.EACCES, "The file is open in another program, or is read-only", str(paths[0]))
        self.paths = paths


class Spool:
    """A large file's contents, in a nameless file that vanishes however the process ends."""

    def __init__(self, pieces: Iterable[bytes], file: IO[bytes]) -> None:
        self._file, hashed = file, hashlib.sha256()
        for piece in pieces:
            hashed.update(piece)
            file.write(piece)
        file.flush()
        self.digest = hashed.hexdigest()

    def copy_to(self, path: Path) -> None:
        with path.open("wb") as target:
            self._file.seek(0)
            shutil.copyfileobj(self._file, target)


Contents = bytes | Spool


def digest_of(contents: Contents) -> str:
    return contents.digest if isinstance(contents, Spool) else hashlib.sha256(contents).hexdigest()


class OutputFolder:
    """`recorded` maps each file that fishkit wrote to the hashes it may have."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.recorded = self._read_record()

    def is_foreign(self, name: str) -> bool:
        """Whether something is there that fishkit did not write, or that was changed since."""
        return os.path.lexists(self._folder / name) and self._own_digest(name) is None

    def refuse_obstacles(self, names: Iterable[str]) -> None:
        problems = {}
        for name in names:
            if blocked := self._blocked_parent(name):
                problems[blocked] = "not-a-folder", "This is a file or a link where fishkit needs a folder"
            elif self.is_foreign(name):
                edited = "file-edited", "This was changed after fishkit wrote it"
                foreign = "file-in-the-way", "fishkit did not write this"
                problems[self._folder / name] = edited if name in self.recorded else foreign
        remedy = "Move or rename it, or give --out another folder."
        if problems:
            raise InputError(
                *(
                    Mistake(f"{cause}, so nothing was written.", str(path), code=code, remedy=remedy)
                    for path, (code, cause) in problems.items()
                )
            )

    def in_use(self, names: Iterable[str]) -> list[Path]:
        return [self._folder / name for name in names if _is_held(self._folder / name)]

    def replace(self, files: Mapping[str, Contents], keep: Collection[str]) -> None:
        """Writes the files and removes fishkit's others, but for those whose hash is in `keep`."""
        own = {name: digest for name in self.recorded if (digest := self._own_digest(name))}
        digests = {name: digest_of(data) for name, data in files.items()}
        # A file of the user's with the right contents needs no writing, and stays the user's.
        new = {
            name: digest for name, digest in digests.items() if name in own or self._digest(name) != digest
        }
        # Where case is ignored, a file to write may be an old one under another spelling.
        respelt = {name.casefold(): name for name in own if name not in new}
        self.refuse_obstacles(name for name in new if not self._same(name, respelt.get(name.casefold())))
        new |= {name: digest for name, digest in own.items() if name not in new and digest in keep}
        changes: dict[str, Contents | None] = {name: None for name in own if name not in new}
        changes |= {name: files[name] for name, digest in new.items() if own.get(name) != digest}
        if held := self.in_use(changes):
            raise InUseError(*held)
        self._apply(changes, during=_record(own, new), after=_record(new))

    def _apply(self, changes: Mapping[str, Contents | None], during: bytes, after: bytes) -> None:
        """Everything that needs time or space happens in a staging folder. Then files are only renamed.

        The record first claims both old and new contents, so a process killed outright leaves no strangers.
        """
        steps = [(_RECORD, during), *changes.items(), (_RECORD, after)]
        # Windows may not let go of what an earlier run left here.
        staging = self._folder / _STAGING / secrets.token_hex(4)
        shutil.rmtree(staging.parent, ignore_errors=True)
        staging.mkdir(parents=True)
        try:
            for number, (name, data) in enumerate(steps):
                if isinstance(data, Spool):
                    data.copy_to(staging / f"{number}.new")
                elif data is not None:
                    (staging / f"{number}.new").write_bytes(data)
                if (self._folder / name).exists():
                    _back_up(self._folder / name, staging / f"{number}.old")
            with _stops_deferred(), contextlib.ExitStack() as undo:
                for number, (name, data) in enumerate(steps):
                    path = self._folder / name
                    with _using(path):
                        if data is None:
                            path.unlink()
                        else:
                            path.parent.mkdir(parents=True, exist_ok=True)
                            os.replace(staging / f"{number}.new", path)
                    undo.callback(_restore, staging / f"{number}.old", path)
                undo.pop_all()
        finally:
            shutil.rmtree(staging.parent, ignore_errors=True)
            for parent in sorted(
                {parent for name in changes for parent in Path(name).parents[:-1]}, reverse=True
            ):
                with contextlib.suppress(OSError):  # It is not empty.
                    (self._folder / parent).rmdir()

    def _read_record(self) -> dict[str, list[str]]:
        path = self._folder / _RECORD
        if not os.path.lexists(path):
            return {}
        try:
            files = json.loads(path.read_bytes())["files"]
            return {name: list(digests) for name, digests in files.items() if is_safe_name(name)}
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            cause = "This list of fishkit's own files is damaged, so nothing was written."
            raise InputError(
                Mistake(cause, str(path), code="damaged-file-list", remedy="Give --out another folder.")
            ) from None

    def _blocked_parent(self, name: str) -> Path | None:
        parents = (self._folder / parent for parent in reversed(Path(name).parents[:-1]))
        return next(
            (path for path in parents if path.is_symlink() or (path.exists() and not path.is_dir())), None
        )

    def _digest(self, name: str) -> str | None:
        path = self._folder / name
        if self._blocked_parent(name) or path.is_symlink() or not path.is_file():
            return None
        with _using(path), path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    def _own_digest(self, name: str) -> str | None:
        digest = self._digest(name) if name in self.recorded else None
        return digest if digest in self.recorded.get(name, ()) else None

    def _same(self, name: str, other: str | None) -> bool:
        path = self._folder / name
        return (
            other is not None
            and path.exists()
            and os.path.samestat(path.lstat(), (self._folder / other).lstat())
        )


def _record(*states: Mapping[str, str]) -> bytes:
    files: dict[str, list[str]] = {}
    for state in states:
        for name, digest in state.items():
            files.setdefault(name, []).append(digest)
    about = "The files that fishkit wrote here, which a later run may replace."
    return json.dumps({"about": about, "files": files}, indent=1, sort_keys=True).encode()


def _is_held(path: Path) -> bool:
    """Other systems replace a file even while it is open."""
    if sys.platform != "win32" or not path.is_file():
        return False
    try:
        path.open("r+b").close()
    except PermissionError:
        return True
    return False


@contextlib.contextmanager
def _using(path: Path) -> Iterator[None]:
    """Windows reports a file that is open elsewhere as it does a lack of permission."""
    try:
        yield
    except PermissionError as error:
        if os.path.isfile(path):
            raise InUseError(path) from error
        raise


def _back_up(path: Path, backup: Path) -> None:
    try:
        os.link(path, backup)
    except OSError:  # Not every file system has links.
        shutil.copy2(path, backup)


def _restore(backup: Path, path: Path) -> None:
    if backup.exists():
        os.replace(backup, path)
    else:
        path.unlink(missing_ok=True)


@contextlib.contextmanager
def _stops_deferred() -> Iterator[None]:
    """Holds back Ctrl-C and its kin until the block ends."""
    held: list[int] = []
    main = threading.current_thread() is threading.main_thread()
    stops = [stop for stop in _STOP_SIGNALS if main and signal.getsignal(stop) is not None]
    handlers = {stop: signal.signal(stop, lambda number, _: held.append(number)) for stop in stops}
    try:
        yield
    finally:
        for stop, handler in handlers.items():
            signal.signal(stop, handler)
        if held:
            signal.raise_signal(held[0])


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Makes two runs into one folder take turns, where the system can lock a folder."""
    with contextlib.ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            with contextlib.suppress(OSError):
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
