"""Fisheries models from a scenario file.

`__init__.pyi` lists the whole public API. Each name is imported at first use, so that starting fishkit
does not pay for numpy, pandas or numba.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
