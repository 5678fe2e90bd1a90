"""How quickly the app's controls redraw, and whether a logbook of a million rows freezes its page."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1]))

from measure import python, report, seconds

from app_driver import Server, User, chromium
from support import SCENARIOS

# From letting go of the slider until the frame that shows the new outlook, in seconds.
REDRAW = """share => new Promise(done => {
    const slider = document.getElementById("knob-1-slider"), began = performance.now();
    slider.value = share * slider.max;
    for (const name of ["input", "change"]) slider.dispatchEvent(new Event(name, {bubbles: true}));
    const look = () => document.body.dataset.heard && !document.querySelector("[aria-busy]")
        ? done((performance.now() - began) / 1000) : requestAnimationFrame(look);
    requestAnimationFrame(look);
})"""
# From a click to the server's reply on the screen.
REPLY = """() => new Promise(done => {
    const began = performance.now();
    document.getElementById("to-data").click();
    const look = () => document.body.dataset.heard
        ? done((performance.now() - began) / 1000) : requestAnimationFrame(look);
    requestAnimationFrame(look);
})"""


def redraws(user, name):
    """The command and the slider take turns, so that other work on the machine slows both."""
    file = SCENARIOS / "data" / name
    user.open(file).go("answer")
    python("-m", "fishkit", "assess", file)
    commands, moves = [], []
    for shares in np.linspace(0.1, 0.9, 9).reshape(3, 3):
        commands.append(seconds(lambda: python("-m", "fishkit", "assess", file), repeats=1))
        moves += [user.page.evaluate(REDRAW, share) for share in shares]
    move, command = statistics.median(moves), statistics.median(commands)
    what = f"A moved control over a warm `fishkit assess`, {name}"
    report(what, move / command, at_most=0.2, detail=f"medians of {move:.2f} s and {command:.2f} s")


def logbook(user, folder):
    rows, random = 1_000_000, np.random.default_rng(1)
    trips = {
        "year": np.sort(random.integers(2000, 2025, rows)),
        "month": random.integers(1, 13, rows),
        "vessel": np.char.add("V", random.integers(300, size=rows).astype(str)),
        "effort": random.integers(1, 9, rows),
    }
    trips["catch"] = (trips["effort"] * random.lognormal(3, 0.6, rows)).round(1)
    pd.DataFrame(trips).to_csv(file := Path(folder, "logbook.csv"), index=False)
    began, waits = time.perf_counter(), []
    user.open(file, wait=False).page.wait_for_selector("#data-title")
    while not user.sees("#cells") or user.sees("#working"):
        waits.append(user.page.evaluate(REPLY))
        time.sleep(0.1)
    reading = time.perf_counter() - began
    assert "1,000,000 rows" in user.text and "The index" in user.go("answer").text
    detail = f"the longest of {len(waits)} clicks took {max(waits):.2f} s, and reading {reading:.1f} s"
    report(
        "Wait for a click over the time to read a million rows",
        max(waits) / reading,
        at_most=0.1,
        detail=detail,
    )


if __name__ == "__main__":
    server = Server()
    try:
        with chromium() as browser, tempfile.TemporaryDirectory() as folder:
            user = User(browser.new_context(), server)
            redraws(user, "simulated_stock.csv")
            redraws(user, "simulated_mixed_fishery.csv")
            logbook(user, folder)
    finally:
        server.stop()
