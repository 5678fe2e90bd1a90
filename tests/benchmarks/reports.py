"""What `--out` adds to a comparison, in processor time."""

import os
import tempfile
from functools import partial

from measure import python, report, seconds
from startup import ALBACORE, BANTEN, SIMULATED


def children() -> float:
    times = os.times()
    return times.children_user + times.children_system


if __name__ == "__main__":
    for data in filter(os.path.exists, (SIMULATED, BANTEN, ALBACORE)):
        with tempfile.TemporaryDirectory() as folder:
            alone = partial(python, "-m", "fishkit", "compare", data)
            plain, written = (seconds(run, 2, children) for run in (alone, partial(alone, "--out", folder)))
            figures = sum(name.endswith(".png") for name in os.listdir(f"{folder}/figures"))
        detail = f"{written:.1f} s against {plain:.1f} s; {figures} figures"
        report(f"compare --out over compare, {data.stem}", written / plain, at_most=3, detail=detail)
