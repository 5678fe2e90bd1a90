"""Writes what reporters and commands produce, and never over a file of the user's."""

from __future__ import annotations

import contextlib
import errno
import hashlib
import itertools
import logging
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO

from fishkit.contracts.errors import InputError, Mistake, StepError, describe
from fishkit.contracts.registry import Registry
from fishkit.contracts.run import Reporter, Run
from fishkit.contracts.scratch import scratch_file
from fishkit.contracts.shell import command_line
from fishkit.contracts.wording import list_text
from fishkit.kernel.output.folder import (
    Contents,
    InUseError,
    OutputFolder,
    Spool,
    digest_of,
    is_safe_name,
    locked,
)
from fishkit.kernel.output.loading import load_run

_RESULTS = "results.json"
# Every run writes these, so a stranger in their place is known to be in the way before computing.
_ALWAYS_WRITTEN = (_RESULTS, "report.html")
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_log = logging.getLogger("fishkit")


def check_folder(folder: Path) -> None:
    """Raises InputError if reports could not be written here. It changes nothing."""
    with _explained(folder):
        nearest = _nearest(folder)
        if not nearest.is_dir():
            remedy = "Give --out a folder, new or old."
            raise InputError(
                Mistake("This is not a folder.", str(nearest), code="not-a-folder", remedy=remedy)
            )
        scratch_file(nearest).close()
        output = OutputFolder(folder)
        held = output.in_use(output.recorded)
        for path in held:
            _log.warning("%s is open in another program. Close it now, so that it can be replaced.", path)
        # A file that is open now may be closed by the time that it is written.
        with contextlib.suppress(InUseError):
            output.refuse_obstacles([*_ALWAYS_WRITTEN, *output.recorded])


def write_reports(run: Run, registry: Registry, folder: Path) -> None:
    """Replaces an earlier run's output with this run's: all of it or, if anything goes wrong, none."""
    _log.info("Writing the reports to %s", folder)
    with _explained(folder), contextlib.ExitStack() as spools:
        # Beside the output, since the system's temporary folder may be held in memory.
        files = _reports(run, registry, lambda: spools.enter_context(scratch_file(_nearest(folder))))
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder):
            try:
                _replace(folder, dict(files), run)
            except InUseError as error:
                raise _set_aside(folder, files, error.paths) from None


def _replace(folder: Path, files: dict[str, Contents], run: Run) -> None:
    output = OutputFolder(folder)
    if _RESULTS in files and output.is_foreign(_RESULTS) and _holds(folder / _RESULTS, files[_RESULTS]):
        del files[_RESULTS]
    inputs = {digest for outcome in run.steps.values() for digest in outcome.result.files.values()}
    output.replace(files, keep=inputs)


def _set_aside(folder: Path, files: Mapping[str, Contents], held: Sequence[Path]) -> InputError:
    """Saves a run that cannot take the earlier one's place. A mixture of the two would mislead."""
    names = (f"new-run-{number}" if number > 1 else "new-run" for number in itertools.count(1))
    aside = next(folder / name for name in names if not os.path.lexists(folder / name))
    aside.mkdir()
    OutputFolder(aside).replace(files, keep=())
    others = "".join(f" So is {path}." for path in held[1:])
    cause = (
        f"This file is open in another program, such as Excel, or is read-only.{others} "
        f"{folder} still holds the earlier results, and the new ones are saved in {aside}."
    )
    remedy = (
        f"Close {list_text(path.name for path in held)}. This command then shows the new results, and puts them "
        f"in place of the earlier ones:\n    {command_line('report', aside, '--out', folder)}"
    )
    return InputError(Mistake(cause, str(held[0]), code="file-in-use", remedy=remedy))


def write_new(files: Mapping[str, bytes]) -> None:
    """Writes all the files or, if one exists with other contents or cannot be written, none."""
    with _explained(None), contextlib.ExitStack() as undo:
        paths = {Path(name): data for name, data in files.items()}
        paths = {
            path: data for path, data in paths.items() if not (path.is_file() and path.read_bytes() == data)
        }
        if taken := [path for path in paths if os.path.lexists(path)]:
            cause, remedy = (
                "This exists already, so nothing was written.",
                "Move it, or work in another folder.",
            )
            raise InputError(
                *(Mistake(cause, str(path), code="file-in-the-way", remedy=remedy) for path in taken)
            )
        for path, data in paths.items():
            for parent in reversed([parent for parent in path.parents if not parent.exists()]):
                parent.mkdir()
                undo.callback(parent.rmdir)
            with path.open("xb") as file:
                undo.callback(path.unlink)
                file.write(data)
        undo.pop_all()


@contextlib.contextmanager
def _explained(folder: Path | None) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        place = str(folder or error.filename or ".")
        cause = f"Cannot write here ({error.strerror or error}), so nothing was changed."
        if error.errno in _NO_ROOM:
            remedy = "Free some space, or choose another place."
            raise StepError(f"{place}: {cause}", code="disk-full", remedy=remedy) from None
        remedy = "Choose a folder that you can save files in, such as one in Documents."
        raise InputError(Mistake(cause, place, code="cannot-write", remedy=remedy)) from None


def _reports(run: Run, registry: Registry, scratch: Callable[[], IO[bytes]]) -> dict[str, Contents]:
    """A stranger's reporter that breaks is left out. Without a built-in's files, the output would be a trap."""
    files: dict[str, Contents] = {}
    for reporter in registry.all(Reporter):
        try:
            made = dict(reporter.files(run))
            _check_files(made, files)
            files |= {
                n: data if isinstance(data, bytes) else Spool(data, scratch()) for n, data in made.items()
            }
        except (Exception, SystemExit) as error:
            if isinstance(error, OSError) and error.errno in _NO_ROOM:
                raise
            _log.debug("%s raised", reporter.name, exc_info=True)
            provider = registry.provider(reporter).name
            fault = "ran out of memory" if isinstance(error, MemoryError) else f"broke ({describe(error)})"
            problem = f"The reporter '{reporter.name}' from {provider} {fault}"
            if provider == "fishkit":
                remedy = (
                    "ask for fewer rows"
                    if isinstance(error, MemoryError)
                    else "add --debug for the traceback"
                )
                raise StepError(
                    f"{problem}, so no file was written or changed.",
                    code="reporter-broke",
                    remedy=f"Run without --out, or {remedy}.",
                ) from error
            _log.warning("%s, so its files are left out.", problem)
    return files


def _check_files(made: Mapping[str, object], earlier: Collection[str]) -> None:
    for name, data in made.items():
        if not (isinstance(name, str) and is_safe_name(name)):
            raise ValueError(f"{name!r} is not a plain path inside the output folder")
        if isinstance(data, str) or not isinstance(data, Iterable):
            raise TypeError(f"the contents of '{name}' must be bytes, not {type(data).__name__}")
    # Many file systems ignore case.
    taken: set[str] = set()
    folders = {parent.as_posix().casefold() for name in (*earlier, *made) for parent in Path(name).parents}
    for name in (*earlier, *made):
        if name.casefold() in taken or name.casefold() in folders:
            raise ValueError(f"the name '{name}' is taken")
        taken.add(name.casefold())


def _nearest(folder: Path) -> Path:
    return next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))


def _holds(file: Path, results: Contents) -> bool:
    """Whether the file holds these results, as when a saved run is reported into its own folder."""
    if not file.is_file():
        return False
    hashed = hashlib.sha256()
    try:
        for piece in load_run(file).json_chunks():
            hashed.update(piece.encode())
    except (InputError, ValueError):
        return False
    return hashed.hexdigest() == digest_of(results)
