"""Timing and reporting for the benchmarks. Every figure is a ratio to a baseline in the same run."""

import subprocess
import sys
import time


def seconds(function, repeats=3, clock=time.perf_counter):
    """The best of several runs, which is the one least disturbed by other work."""
    best = float("inf")
    for _ in range(repeats):
        started = clock()
        function()
        best = min(best, clock() - started)
    return best


def python(*arguments, **keywords):
    return subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True, **keywords)


def report(what, figure, *, at_least=None, at_most=None, detail=""):
    met = (at_least is None or figure >= at_least) and (at_most is None or figure <= at_most)
    limits = {"at least": at_least, "at most": at_most}
    target = ", ".join(f"{words} {limit:g}" for words, limit in limits.items() if limit is not None)
    print(f"{'met ' if met else 'MISS'}  {what}: {figure:,.3g} ({target}){f'  [{detail}]' if detail else ''}")
