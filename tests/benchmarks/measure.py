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
    met = figure >= at_least if at_most is None else figure <= at_most
    target = f"at least {at_least:g}" if at_most is None else f"at most {at_most:g}"
    print(f"{'met ' if met else 'MISS'}  {what}: {figure:,.3g} ({target}){f'  [{detail}]' if detail else ''}")
