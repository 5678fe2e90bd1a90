"""Fisheries models from a scenario file.

`__init__.pyi` lists the whole public API. Each name is imported at first use, so that starting fishkit
does not pay for numpy, pandas or numba.
"""

import sys

# `python -m fishkit` would import a `random.py` in the user's folder in place of the real one.
if (
    sys.argv[:1] == ["-m"]
    and sys.orig_argv[-len(sys.argv)] in ("fishkit", "-mfishkit")
    and not sys.flags.safe_path
):
    del sys.path[0]

import lazy_loader

__version__ = "0.3.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
