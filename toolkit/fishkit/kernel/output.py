"""Writes what reporters and commands produce."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from fishkit.contracts.errors import InputError, Mistake
from fishkit.contracts.reporter import Reporter
from fishkit.contracts.run import Run
from fishkit.kernel.registry import Registry


def write_reports(run: Run, registry: Registry, folder: Path) -> None:
    write_new(
        {str(folder / name): data for r in registry.all(Reporter) for name, data in r.files(run).items()}
    )


def write_new(files: Mapping[str, bytes]) -> None:
    """Writes all the files or, if one exists with other contents, none."""
    paths = {Path(name): data for name, data in files.items()}
    try:
        paths = {
            path: data for path, data in paths.items() if not (path.is_file() and path.read_bytes() == data)
        }
        if taken := [path for path in paths if path.exists() or path.is_symlink()]:
            problem = "This exists already, so nothing was written. Move it, or work in another folder."
            raise InputError(*(Mistake(problem, str(path)) for path in taken))
        for path, data in paths.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                file.write(data)
    except OSError as error:
        problem = f"Cannot write here ({error.strerror}). Choose another place."
        raise InputError(Mistake(problem, error.filename and str(error.filename))) from None
