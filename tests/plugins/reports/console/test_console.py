import io
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from rich.cells import cell_len
from rich.console import Console

from fishkit import Brief, Caveat, Chart, Guide, Layer, Outcome, Question, Reporter, Result, number_text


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


def test_a_table_that_nearly_fits_is_closed_up_rather_than_split(run_of):
    table = pd.DataFrame({f"c{n}": [1_000_000 + n] for n in range(8)})
    assert shown(run_of(a_b=Result(tables={"t": table}))).count("1,000,000") == 1


def test_years_and_ids_have_no_separators_but_amounts_do(run_of):
    table = pd.DataFrame({"year": [2001.0, None], "vessel": [12345, 1], "catch_per_year": [23456, 1]})
    words = shown(run_of(a_b=Result({"last_year": 2019, "rows": 34567}, {"t": table}))).split()
    assert {"2001", "12345", "23,456", "2019", "34,567", "–"} <= set(words)


def test_the_short_report_cuts_long_tables_and_detail_shows_the_rest(run_of):
    tables = {"t": pd.DataFrame({"year": range(1900, 2000), "aside": 0.5}), "other": pd.DataFrame({"x": [1]})}
    run = run_of(a_b=Result({"msy": 1, "nll": 2}, tables, brief=Brief(["msy"], {"t": ["year"]})))
    short, full = shown(run), shown(run, detail=True)
    assert all(word in short for word in ("MSY", "1900", "1999", "70 more rows", "30 of 100 rows; --detail"))
    assert all(word in full and word not in short for word in ("1950", "log-likelihood", "Aside", "Other"))


def advised(run_of):
    warnings = [Caveat(code, f"About {code}: set `{code}`.") for code in ("a", "b", "c", "d")]
    status = Brief(
        headline="It is low.", figures=[("Stock size", "0.62", "overfished", "bad")], caveats=["d", "b", "c"]
    )
    fit = Result(
        {"hidden": 1}, warnings=warnings, brief=replace(status, confidence="doubtful", because="Few years.")
    )
    advice = Brief(conclusion=True, headline="Catch 5 t.", figures=[("Catch", "5 t", "half of last year's")])
    return run_of(
        fit_a=fit,
        project_a=Outcome.stopped("skipped", "It needs fit.c."),
        advice_a=Result(
            {"fit": "fit.a"}, warnings=[Caveat("e", "Its own.")], summary=["At length."], brief=advice
        ),
    )


def test_the_answer_leads_with_three_caveats_and_the_rest_is_behind_detail(run_of):
    assert shown(advised(run_of)).splitlines() == [
        "A run",
        "",
        "Catch 5 t.",
        "",
        "  Catch       5 t       half of last year's",
        "  Stock size  0.62      overfished",
        "  Verdict     doubtful  Few years.",
        "",
        "project.a skipped: It needs fit.c.",
        "! Its own.",
        "! About d: set d.",
        "! About b: set b.",
        "",
        "fit.a: It is low.",
        "--detail shows more, with 2 further warnings. --out DIR writes a page.",
    ]
    full = shown(advised(run_of), detail=True)
    assert (
        full.index("Catch 5 t.") < full.index("Hidden = 1") < full.index("About a") < full.index("At length.")
    )


@pytest.mark.parametrize(
    ("height", "last"), [(10, "In short: Catch 5 t. Verdict: doubtful."), (24, "--detail")]
)
def test_an_answer_that_has_scrolled_away_is_said_again(run_of, height, last):
    run, stream = advised(run_of), io.StringIO()
    terminal = Console(file=stream, width=80, height=height, force_terminal=True, color_system=None)
    terminal.print(run.registry.get(Reporter, "console").console(run, False))
    assert stream.getvalue().splitlines()[-1].startswith(last)


@pytest.mark.parametrize(("sentences", "lines"), [(10, 17), (17, 23), (20, 23), (21, 28)])
def test_a_report_that_nearly_fits_a_screen_is_closed_up(run_of, sentences, lines):
    brief = Brief(headline="Fish less.", confidence="low", remarks=["x" * 75] * (sentences - 1))
    assert len(shown(run_of(a_b=Result(brief=brief))).splitlines()) == lines


def test_a_doubt_is_given_once_with_its_remedy(run_of):
    doubt = Caveat("few-years", "Too few years. Add some.")
    fit = Result(warnings=[doubt], brief=Brief(confidence="doubtful", because="Too few years."))
    used = Result(
        {"fit": "fit.a"}, warnings=[Caveat("doubtful-fit", "fit.a is doubtful.")], summary=["It falls."]
    )
    text = shown(run_of(fit_a=fit, project_a=used))
    assert "  Verdict  doubtful  Too few years. Add some.\n" in text
    assert "!" not in text


@pytest.mark.parametrize("detail", [False, True])
def test_a_warning_that_leads_comes_first_whichever_step_gave_it(run_of, detail):
    alerts = [Caveat("suspect", f"Row {n} is odd.", "Check it.", leads=True) for n in range(4)]
    others = [Caveat(code, f"About {code}.") for code in "abcd"]
    brief = Brief(conclusion=True, headline="Catch 5 t.", confidence="low", because="Row 0 is odd.")
    data = Result(warnings=alerts, brief=Brief(caveats=[]))
    text = shown(run_of(data_a=data, assess_a=Result(warnings=others, brief=brief)), detail=detail)
    assert text.splitlines()[2:8] == [*(f"! Row {n} is odd. Check it." for n in range(4)), "", "Catch 5 t."]
    assert detail or (text.count("Row 0") == 1 and "1 further warning." in text)


def test_a_conclusion_that_a_later_one_covers_is_not_repeated(run_of):
    each = Result(
        warnings=[Caveat("few", "Few years.")], brief=Brief(conclusion=True, headline="Cod is low.")
    )
    together = Brief(conclusion=True, headline="Trawl less.", confidence="low", covers=["assess.a"])
    text = shown(run_of(assess_a=each, mixed_a=Result(brief=together)))
    assert [word in text for word in ("Trawl less", "Cod", "Few", "1 further warning")] == [
        True,
        False,
        False,
        True,
    ]


def test_a_comparison_speaks_for_its_steps_unless_they_failed(run_of):
    brief = Brief(conclusion=True, covers=["fit.a", "fit.b", "fit.c"])
    failed = Outcome.stopped("failed", "No optimum.")
    compared = Result(summary=["Use none."], brief=brief)
    text = shown(run_of(fit_a=Result(summary=["It fits."]), fit_b=failed, fit_c=failed, compare_all=compared))
    assert "fit.b, fit.c failed: No optimum." in text
    assert "It fits." not in text


@pytest.mark.parametrize(("other", "suggested"), [("plain", True), ("seasonal", False)])
def test_a_remedy_that_the_scenario_has_used_is_not_suggested(run_of, other, suggested):
    offer = Question("Allow for seasons?", {"yes": {"analyser": "seasonal"}})
    warned = Result(
        warnings=[Caveat("s", "Seasons differ.", "Try seasons.", question=offer)], summary=["Found."]
    )
    text = shown(replace(run_of(markov_a=warned), scenario={"seed": 1, "markov": {"b": {"analyser": other}}}))
    assert ("! Seasons differ." in text, "Try" in text) == (True, suggested)


def test_headings_are_words_with_units(run_of):
    table = pd.DataFrame(
        {"name": ["emsy"], "msy_lower": [5.5], "final_p_below_bmsy": [0.25], "own_name": [1], "x1": [2]}
    )
    brief = Brief(
        tables={"t": ()},
        labels={"t": "A table", "t.x1": "Saving"},
        units={"catch": "t", "effort": "days", "x1": "ratio"},
    )
    lines = shown(run_of(a_b=Result(tables={"t": table}, brief=brief)), 120).splitlines()
    assert [re.split("  +", line.strip()) for line in lines[-4:-2] + lines[-1:]] == [
        ["A table"],
        ["Name", "MSY, lower (t)", "Chance of ending below Bmsy", "Own name", "Saving"],
        ["Effort at MSY (days)", "5.50", "25%", "1", "2.00"],
    ]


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
    assert "a band needs 'upper'" in shown(run)
    assert "MSY = 7" in shown(run)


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


def test_a_cloud_of_points_does_not_hide_its_line(run_of):
    table = {"x": np.arange(400), "level": 1.0, "seen": np.tile([0.5, 1, 1.5, 1], 100)}
    text = shown(
        run_of(a_b=charted(table, Layer("points", "t", "x", "seen"), Layer("line", "t", "x", "level")))
    )
    assert re.search("[\u2801-\u28ff]{60}", text)
    assert "·" * 60 in text
