"""Reading logbooks against pandas.read_csv, many stocks and awkward files: python tests/benchmarks/data.py"""

import contextlib
import csv
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter
from measure import report, seconds

import fishkit

REGISTRY = fishkit.Registry()
cpu = partial(seconds, clock=time.process_time)


def logbook(rows):
    rng = np.random.default_rng(1)
    return pd.DataFrame(
        {
            "year": np.sort(rng.integers(1990, 2021, rows)),
            "month": rng.integers(1, 13, rows),
            "vessel": rng.choice([f"V{number:03}" for number in range(300)], rows),
            "gear": rng.choice(["trawl", "gillnet", "purse seine"], rows),
            "species": rng.choice(["sardine", "mackerel", "anchovy", "bream"], rows),
            "effort": rng.integers(2, 240, rows) / 2,
            "catch": rng.lognormal(5, 1.2, rows).round(2),
        }
    )


def read(path, **keys):
    outcome = fishkit.check({"data": {"it": {"file": path, **keys}}}, plugins=REGISTRY).steps["data.it"]
    assert outcome.status == "ok"
    return outcome.result


def peak_bytes(function):
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def logbooks(folder):
    clean, untidy, grouped = (folder / f"{name}.csv" for name in ("clean", "untidy", "grouped"))
    times, peaks = [], []
    for rows in (100_000, 1_000_000):
        frame = logbook(rows)
        frame.to_csv(clean, index=False)
        body = frame.to_csv(index=False, sep=";", decimal=",", lineterminator="\r\n")
        untidy.write_bytes(f"Bitácora\r\n\r\n{body}Total;;;;;1,5;2,5\r\nFuente: puerto\r\n".encode("cp1252"))
        frame.to_csv(grouped, index=False, float_format="{:,.2f}".format)
        baseline = cpu(partial(pd.read_csv, clean))
        for name, path in (("grouped-thousands", grouped), ("untidy", untidy), ("clean", clean)):
            assert np.array_equal(read(path).tables["rows"]["catch"], frame["catch"])
            taken = cpu(partial(read, path))
            detail = f"{taken:.2f} s against {baseline:.2f} s"
            report(f"{name} logbook of {rows:,} rows / read_csv", taken / baseline, at_most=3, detail=detail)
        times.append(taken)
        peaks.append(peak_bytes(partial(read, clean)))
    report("time for ten times the rows", times[1] / times[0], at_most=12)
    report(
        "memory for ten times the rows", peaks[1] / peaks[0], at_most=11, detail=f"{peaks[1] / 1e6:.0f} MB"
    )


def stocks(folder):
    times = []
    for count in (400, 4000):
        names, years = (
            np.repeat([f"stock {n}" for n in range(count)], 40),
            np.tile(np.arange(1981, 2021), count),
        )
        catch, effort = np.random.default_rng(1).lognormal(5, 1, (2, len(years))).round(2)
        frame = pd.DataFrame({"stock": names, "year": years, "catch": catch, "effort": effort})
        frame.to_csv(folder / "stocks.csv", index=False)
        times.append(cpu(partial(read, folder / "stocks.csv", by="stock"), repeats=2))
    report("splitting 4,000 stocks / 400", times[1] / times[0], at_most=11, detail=f"{times[1]:.1f} s")


def awkward(folder):
    rows = [["year", "catch"], *([year, 5] for year in range(2000, 2030))]
    for name, stray in (("plain", []), ("stray", [(1_048_575, 16_383)])):
        with xlsxwriter.Workbook(folder / f"{name}.xlsx") as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            for place in stray:
                sheet.write(*place, "x")
    plain, stray = (cpu(partial(read, folder / f"{name}.xlsx"), repeats=20) for name in ("plain", "stray"))
    report("a workbook with a stray cell in its far corner / without", stray / plain, at_most=2)
    (wide := folder / "wide.csv").write_text((",".join(["1"] * 1_000_000) + "\n") * 3)

    def refuse():
        with contextlib.suppress(fishkit.InputError):
            read(wide)

    splitting = cpu(lambda: list(csv.reader(wide.read_text().splitlines())))
    report("refusing a million columns / splitting them", cpu(refuse) / splitting, at_most=2)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        logbooks(Path(scratch))
        stocks(Path(scratch))
        awkward(Path(scratch))
