"""The `fishkit` script of an editable install of release 0.1.0 imports `main` from here."""

from fishkit.cli.main import main

__all__ = ["main"]
