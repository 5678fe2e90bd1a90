"""How long commands take, against importing the libraries that they need."""

import os
import tempfile
from functools import partial
from pathlib import Path

from measure import python, report, seconds

ROOT = Path(__file__).parents[2]
BANTEN = ROOT / "scenarios" / "data" / "banten_bay_2000_2010.csv"
SIMULATED = ROOT / "scenarios" / "data" / "simulated_stock.csv"
ALBACORE = ROOT.parent / "shared" / "data" / "public" / "albacore_polacheck.csv"


def ratio(what, arguments, imports, at_most):
    commands = [partial(python, "-m", "fishkit", *arguments), partial(python, "-c", f"import {imports}")]
    # In turns, so that a busy spell slows both.
    ours, theirs = map(
        min, zip(*([seconds(command, 1) for command in commands] for _ in range(10)), strict=True)
    )
    report(what, ours / theirs, at_most=at_most, detail=f"{ours:.2f} s against {theirs:.2f} s")


if __name__ == "__main__":
    # An installed package has its bytecode, and a checkout may not.
    python("-m", "compileall", ROOT / "toolkit", ROOT / "plugins")
    ratio("--help over its imports", ["--help"], "pydantic, typer, rich, pluggy", 2)
    heavy = "numpy, pandas, scipy.optimize, numba"
    ratio("compare, simulated stock, over its imports", ["compare", SIMULATED], heavy, 3)
    ratio("compare, Banten Bay, over its imports", ["compare", BANTEN], heavy, 3)
    if ALBACORE.exists():
        ratio("compare, albacore, over its imports", ["compare", ALBACORE], heavy, 3)
        ratio("assess, albacore, over its imports", ["assess", ALBACORE], heavy, 4)
    with tempfile.TemporaryDirectory() as empty:
        cold = os.environ | {"NUMBA_CACHE_DIR": empty}
        first_use = seconds(lambda: python("-m", "fishkit", "compare", BANTEN, env=cold), 1)
        report("first compare, compiling, in seconds", first_use, at_most=30)
