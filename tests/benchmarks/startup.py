"""How long commands take, against importing the libraries that they need."""

import os
import tempfile
from pathlib import Path

from measure import python, report, seconds

ROOT = Path(__file__).parents[2]
BANTEN = ROOT / "scenarios" / "data" / "banten_bay_2000_2010.csv"
ALBACORE = ROOT.parent / "shared" / "data" / "public" / "albacore_polacheck.csv"


def ratio(what, arguments, imports, at_most):
    python("-m", "fishkit", *arguments)
    ours = seconds(lambda: python("-m", "fishkit", *arguments), 7)
    theirs = seconds(lambda: python("-c", f"import {imports}"), 7)
    report(what, ours / theirs, at_most=at_most, detail=f"{ours:.2f} s against {theirs:.2f} s")


if __name__ == "__main__":
    ratio("--help over its imports", ["--help"], "pydantic, typer, rich, pluggy", 2)
    heavy = "numpy, pandas, scipy.optimize, numba"
    ratio("compare, Banten Bay, over its imports", ["compare", BANTEN], heavy, 2)
    if ALBACORE.exists():
        ratio("compare, albacore, over its imports", ["compare", ALBACORE], heavy, 3)
    with tempfile.TemporaryDirectory() as empty:
        cold = os.environ | {"NUMBA_CACHE_DIR": empty}
        first_use = seconds(lambda: python("-m", "fishkit", "compare", BANTEN, env=cold), 1)
        report("first compare, compiling, in seconds", first_use, at_most=30)
