import io
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from rich.cells import cell_len
from rich.console import Console

from fishkit import Brief, Caveat, Chart, Guide, Layer, Outcome, Reporter, Result, number_text


def shown(run, width=80, detail=False, encoding="utf-8"):
    stream = io.TextIOWrapper(io.BytesIO(), encoding=encoding, newline="\n")
    Console(file=stream, width=width).print(run.registry.get(Reporter, "console").console(run, detail))
    stream.seek(0)
    return stream.read()


def charted(table, *layers, **keywords):
    chart = Chart("c", "A chart", "Year", "Tonnes", layers, **keywords)
    return Result(tables={"t": pd.DataFrame(table)}, charts=[chart], brief=Brief(charts=["c"]))


@pytest.mark.parametrize("width", [20, 33, 50, 80, 200])
def test_no_number_is_cropped_or_wrapped_at_any_width(run_of, width):
    rng = np.random.default_rng(width)
    numbers = {f"long_column_name_{n}": rng.lognormal(n, 3, 6) * rng.choice([-1, 1]) for n in range(14)}
    table = pd.DataFrame(
        {"stock": [f"沙丁鱼 {c}" for c in "abcdef"], **numbers, "why": ["many words " * 9] * 6}
    )
    text = shown(run_of(a_b=Result(tables={"t": table})), width)
    assert {number_text(value) for column in numbers.values() for value in column} <= set(text.split())
    assert max(map(cell_len, text.splitlines())) <= width


def test_each_piece_of_a_split_table_names_its_rows(run_of):
    table = pd.DataFrame(
        {"rank": [1, 2], "fit": ["fit.a", "fit.b"], **{f"c{n}": [1e6, 2e6] for n in range(9)}}
    )
    rows = [
        line for line in shown(run_of(a_b=Result(tables={"t": table}))).splitlines() if "2,000,000" in line
    ]
    assert len(rows) == 2
    assert all(row.split()[:2] == ["2", "fit.b"] for row in rows)


def test_years_and_ids_have_no_separators_but_amounts_do(run_of):
    table = pd.DataFrame({"year": [2001.0, None], "vessel": [12345, 1], "catch_per_year": [23456, 1]})
    words = shown(run_of(a_b=Result({"last_year": 2019, "rows": 34567}, {"t": table}))).split()
    assert {"2001", "12345", "23,456", "2019", "34,567", "–"} <= set(words)


def test_the_short_report_cuts_long_tables_and_detail_shows_the_rest(run_of):
    tables = {"t": pd.DataFrame({"year": range(1900, 2000), "aside": 0.5}), "other": pd.DataFrame({"x": [1]})}
    run = run_of(a_b=Result({"msy": 1, "nll": 2}, tables, brief=Brief(["msy"], {"t": ["year"]})))
    short, full = shown(run), shown(run, detail=True)
    assert all(word in short for word in ("msy", "1900", "1999", "70 more rows", "30 of 100 rows; --detail"))
    assert all(word in full and word not in short for word in ("1950", "nll", "aside", "other"))


def test_covered_steps_are_only_mentioned_and_the_conclusion_comes_last(run_of):
    fit = Result({"hidden": 1}, warnings=[Caveat("few", "Too few years.")], summary=["It fits."])
    brief = Brief(conclusion=True, covers=["fit.a", "fit.b", "fit.c"])
    text = shown(
        run_of(
            fit_a=fit,
            fit_b=fit,
            fit_c=Outcome.stopped("failed", "No optimum."),
            compare_all=Result(summary=["Use fit.a."], brief=brief),
            project_c=Outcome.stopped("skipped", "It needs fit.c."),
        )
    )
    order = [
        "fit.b: It fits.",
        "fit.c failed: No optimum.",
        "fit.a, fit.b: Too few",
        "Skipped: It needs",
        "Use fit.a.",
    ]
    assert sorted(order, key=text.index) == order
    assert text.count("Too few years") == 1
    assert "hidden" not in text


def test_users_text_stays_text(awkward_run, live_text):
    text = shown(awkward_run, width=200)
    assert "\x1b" not in text
    assert text.startswith(live_text.replace("\x1b", "\\x1b"))


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp437"])
def test_a_legacy_terminal_gets_stand_ins_rather_than_question_marks(run_of, encoding):
    line = charted({"year": [1, 2], "b": [1, 2], "hi": [2, 3]}, Layer("band", "t", "year", "b", upper="hi"))
    text = shown(run_of("γ → 1990–1993 鱼", a_b=line), encoding=encoding)
    assert re.match(r"gamma -> 1990[-–]1993 \\u9c7c", text)
    assert "::::" in text
    assert "?" not in text


def test_marks_stand_on_the_rows_and_columns_of_their_ticks(run_of):
    table = {"year": [2000, 2010, 2020], "b": [100, 400, 200]}
    lines = shown(
        run_of(a_b=charted(table, Layer("points", "t", "year", "b"), guides=[Guide("y", 300, "MSY")]))
    )
    rows = {line.split()[0]: line for line in lines.splitlines() if "┤" in line}
    years = next(line for line in lines.splitlines() if "2010" in line)
    for year, biomass in zip(*table.values(), strict=True):
        assert rows[str(biomass)].index("o") == years.index(str(year)) + 2
    assert rows["300"].endswith("┄ MSY")


def test_lines_are_named_in_the_order_they_end(run_of):
    table = {"year": [1, 2] * 3, "b": [5, 1, 5, 9, 5, 8.9], "level": [2, 2, 0.5, 0.5, 1, 1]}
    text = shown(run_of(a_b=charted(table, Layer("line", "t", "year", "b", by="level"))))
    assert re.findall(r"level (\S+)", text) == ["0.5", "1", "2"]


def test_a_line_that_stops_early_is_not_named_beside_another(run_of):
    table = {"year": [1, 5, 6, 10], "b": [5, 5, 5, 5], "era": ["past", "past", "future", "future"]}
    text = shown(run_of(a_b=charted(table, Layer("line", "t", "year", "b", by="era"))))
    assert " future\n" in text
    assert "\n⠒ past\n" in text


def test_a_chart_that_makes_no_sense_costs_only_itself(run_of):
    run = run_of(
        a_b=charted({"year": [1], "b": [1]}, Layer("band", "t", "year", "b")), a_c=Result({"msy": 7})
    )
    assert "a band needs `upper`" in shown(run)
    assert "msy = 7" in shown(run)


def test_the_console_loads_no_drawing_or_templating_library():
    saved = Path(__file__).parents[1] / "format_1.json"
    command = [sys.executable, "-X", "importtime", "-m", "fishkit", "report", saved, "--detail"]
    imports = subprocess.run(command, capture_output=True, check=True).stderr.decode()
    assert "reports.console.sketch" in imports
    assert not re.search(" (matplotlib|jinja2|xlsxwriter)", imports)


def test_a_table_read_from_a_file_is_not_rounded(run_of, files_of):
    table = pd.DataFrame({"catch": [12.345, 1234.5, 0.1 + 0.2, np.nan], "cpue": [1 / 3, 2e4 / 3, 2, 1]})
    read = run_of(a_b=Result(tables={"rows": table}, files={"a.csv": "0f"}))
    cells = ["12.345", "0.333333", "1234.5", "6666.67", "0.3", "2.00000", "–", "1.00000"]
    assert shown(read, detail=True).split()[-8:] == cells
    assert b">1234.5<" in files_of(read, "page")["report.html"]
    assert "12.3 " in shown(run_of(a_b=Result(tables={"rows": table})))


def test_steps_with_the_same_summary_share_a_line(run_of):
    fits = {
        f"fit_{name}": Result(summary=[text])
        for name, text in zip("abc", ["Poor.", "Good.", "Poor."], strict=True)
    }
    text = shown(run_of(**fits, compare_all=Result(brief=Brief(covers=["fit.a", "fit.b", "fit.c"]))))
    assert "fit.a, fit.c: Poor.\nfit.b: Good.\n" in text


def test_a_cloud_of_points_does_not_hide_its_line(run_of):
    table = {"x": np.arange(400), "level": 1.0, "seen": np.tile([0.5, 1, 1.5, 1], 100)}
    text = shown(
        run_of(a_b=charted(table, Layer("points", "t", "x", "seen"), Layer("line", "t", "x", "level")))
    )
    assert re.search("[\u2801-\u28ff]{60}", text)
    assert "·" * 60 in text
