import os
import re
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import fishkit
from fishkit import Brief, Caveat, Chart, Layer, Outcome, Result
from support import SCENARIOS, cli

# Saved by fishkit 0.1.0. It stands for users' saved runs, so it must never be made again.
SAVED = Path(__file__).parents[1] / "format_1.json"
QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking"
QUIET += " --disable-component-update --disable-sync"
# Less of the same work, by kind of step. The tests of each subject hold the figures.
QUICK = {
    "abm": {"steps_per_year": 1000, "replicates": 1},
    "trial": {"replicates": 2},
    "mse": {"replicates": 50},
}
MEASURE_CHARTS = """figures => figures.map(figure => ({
    marks: [...figure.querySelectorAll('path, image')].filter(m => m.getBBox().width > 0).length,
    type: Math.min(...[...figure.querySelectorAll('text')].map(
        text => parseFloat(getComputedStyle(text).fontSize) * figure.querySelector('svg').getScreenCTM().a)),
}))"""


@pytest.fixture(scope="module")
def saved_report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    finished = cli("report", SAVED, "--out", folder)
    assert (finished.status, finished.err) == (0, f"Writing the reports to {folder}\n")
    return folder


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    playwright = pytest.importorskip("playwright.sync_api")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with playwright.sync_playwright() as driver:
        arguments = QUIET.split() + ["--no-sandbox"] * as_root
        yield driver.chromium.launch(executable_path=chromium, args=arguments)


def opened(browser, file, width):
    """The page with everything unfolded, once it has loaded with no error and no other request."""
    page, events = browser.new_page(viewport={"width": width, "height": 800}), []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda happened: events.append(str(happened)))
    page.on("request", lambda request: request.url.startswith("data:") or events.append(request.url))
    page.goto(file.as_uri())
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert events == [file.as_uri()]
    return page


def pages_of(page, paper="A4"):
    return len(re.findall(rb"/Type /Page\b", page.pdf(format=paper)))


def test_results_saved_in_format_1_still_open(saved_report):
    run = fishkit.load(SAVED)
    assert run["fit.mle"].values["msy"] == 928.5051105009267
    assert "929" in cli("report", SAVED).out
    results = [outcome.result for outcome in run.steps.values()]
    charts, tables = sum(len(r.charts) for r in results), sum(len(r.tables) for r in results)
    counts = [len(list(saved_report.glob(f"*/*.{kind}"))) for kind in ("svg", "png", "csv")]
    assert counts == [charts, charts, tables]
    assert fishkit.load(saved_report).to_json() == run.to_json()


@pytest.mark.parametrize("path", sorted(SCENARIOS.glob("*.toml")), ids=lambda path: path.stem)
def test_a_bundled_scenario_runs_and_a_browser_draws_its_charts_offline(
    path, request, files_of, tmp_path, monkeypatch
):
    steps = tomllib.loads(path.read_text(encoding="utf-8"))
    quick = {
        f"{kind}.{name}.{k}": v
        for kind in QUICK
        for name in steps.get(kind, ())
        for k, v in QUICK[kind].items()
    }
    run = fishkit.run(path, settings=quick)
    assert run.exit_status == 0
    browser = request.getfixturevalue("browser")
    # The page does not use the PNG files, which take most of the time.
    monkeypatch.setattr("fishkit_plugins.reports.figures.gallery.Gallery.files", lambda _: {})
    (tmp_path / "report.html").write_bytes(files_of(run, "page")["report.html"])
    page = opened(browser, tmp_path / "report.html", 1200)
    for part in (".answer", ".panels figure"):
        assert page.locator(part).first.bounding_box()["y"] < 200
    # The answer's words are on the first screen. A table beneath them may run on.
    words = page.locator(".answer > :not(.table)").last.bounding_box()
    assert words["y"] + words["height"] <= 800
    assert not re.search("`", page.inner_text("body").split("How this was made")[0])
    assert pages_of(page, "Letter") == 1
    for width in (1200, 360):
        page.set_viewport_size({"width": width, "height": 800})
        charts = page.eval_on_selector_all("figure", MEASURE_CHARTS)
        assert len(charts) == sum(len(outcome.result.charts) for outcome in run.steps.values()) > 0
        assert all(chart["marks"] > 2 and chart["type"] >= 7.5 for chart in charts)
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_no_table_is_wider_than_a_printed_page(browser, run_of, files_of, tmp_path):
    table = pd.DataFrame({"stock": ["a", "b"], **{f"quantity_{n}": [1e8, 2e8] for n in range(30)}})
    (tmp_path / "report.html").write_bytes(
        files_of(run_of(a_b=Result(tables={"t": table})), "page")["report.html"]
    )
    page = opened(browser, tmp_path / "report.html", 680)  # A4 within its margins.
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth") <= 680
    assert page.get_by_text("200,000,000").count() == 30


def test_the_details_are_printed_only_when_asked_for(browser, saved_report):
    page = opened(browser, saved_report / "report.html", 1200)
    assert pages_of(page) == 1
    page.get_by_label("Print the details").check()
    assert pages_of(page) > 1


def test_a_table_of_stocks_sorts_by_any_column_with_gaps_last(browser, run_of, files_of, tmp_path):
    table = pd.DataFrame({"stock": ["s10", "s9", "s2", "s1"], "msy": [900.5, None, 12000.0, 1e-5]})
    result = Result(tables={"groups": table}, summary=["Four stocks."])
    (tmp_path / "report.html").write_bytes(files_of(run_of(a_b=result), "page")["report.html"])
    page = opened(browser, tmp_path / "report.html", 1200)
    for heading, order in (("MSY", "s1 s10 s2 s9"), ("MSY", "s2 s10 s1 s9"), ("Stock", "s1 s2 s9 s10")):
        page.get_by_role("button", name=heading).click()
        assert page.locator("td:first-child").all_text_contents() == order.split()


def test_users_text_stays_text_in_the_page(browser, awkward_run, files_of, live_text, tmp_path):
    files = files_of(awkward_run, "page")
    assert all(".." not in name and name.count("/") <= 1 for name in files)
    (tmp_path / "report.html").write_bytes(files["report.html"])
    page = opened(browser, tmp_path / "report.html", 360)
    for place in ("h1", ".headline", "figcaption", "dd", "td.prose"):
        assert page.locator(place).first.text_content() == live_text.replace("\x1b", "\\x1b")
    assert "மத்தி" in page.locator("svg").text_content()
    assert page.locator("img, script").count() == 0


def test_the_conclusion_leads_with_the_caveats_it_rests_on(run_of, files_of):
    def warned(message, **keywords):
        return Result(warnings=[Caveat(message, message)], **keywords)

    brief = Brief(conclusion=True, covers=["fit.a", "fit.b"])
    run = run_of(
        data_a=warned("A gap."),
        fit_a=warned("Of the rejected fit."),
        fit_b=warned("Of the best fit."),
        project_a=Outcome.stopped("failed", "It collapsed."),
        compare_all=Result({"best": "fit.b"}, summary=["Use fit.b."], brief=brief),
    )
    lead, rest = files_of(run, "page")["report.html"].decode().split("</section>", 1)
    assert all(text in lead for text in ("Use fit.b.", "A gap.", "Of the best fit.", "It collapsed."))
    assert "Of the rejected fit." not in lead
    assert (
        rest.index('step-compare.all">\n')
        < rest.index('step-data.a">\n')
        < rest.index("Of the rejected fit.")
    )


def test_the_sheet_has_the_table_named_as_a_panel_unless_a_chart_has_that_name(run_of, files_of):
    tables = {name: pd.DataFrame({"x": [1, 2]}) for name in ("paths", "options")}
    chart = Chart("paths", "A chart", "", "", [Layer("line", "paths", "x", "x")])
    result = Result({}, tables, charts=[chart], brief=Brief(headline="Go.", panels=["paths", "options"]))
    sheet = files_of(run_of(a_b=result), "page")["report.html"].decode().split("</section>")[0]
    assert re.findall('<(?:h2 class="small"|figcaption)>([^<\n]*)', sheet) == ["A chart", "Catch options"]


def test_a_million_rows_are_cut_with_a_pointer_to_their_file(run_of, files_of):
    run = run_of(abm_a=Result(tables={"log": pd.DataFrame({"catch": range(1_000_000)})}))
    page = files_of(run, "page")["report.html"].decode()
    assert len(page) < 50_000
    assert "of 1,000,000 rows; all are in tables/abm.a.log.csv" in page


def test_a_chart_that_makes_no_sense_costs_only_itself(run_of, files_of, caplog):
    charts = [Chart(mark, "", "", "", [Layer(mark, "t", "x", "x")]) for mark in ("band", "line")]
    files = files_of(run_of(a_b=Result(tables={"t": pd.DataFrame({"x": [1, 2]})}, charts=charts)), "page")
    assert set(files) == {"report.html", "figures/a.b.line.svg", "figures/a.b.line.png"}
    assert "The chart 'band' of a.b cannot be drawn" in caplog.text


def test_the_same_results_make_the_same_files(awkward_run, files_of):
    for reporter in ("page", "word", "workbook"):
        assert files_of(awkward_run, reporter) == files_of(awkward_run, reporter)


def test_runs_and_results_display_themselves_in_a_notebook():
    run = fishkit.load(SAVED)
    whole, one = run._repr_html_(), run["compare.all"]._repr_html_()
    assert all(f">{step_id}</span>" in whole for step_id in run.steps)
    assert run["compare.all"].summary[0] in one
    assert one.count("<svg") == len(run["compare.all"].charts) > 0
    assert ">fit.mle</span>" not in one
    assert "<html" not in whole + one


def test_the_page_explains_the_names_that_it_shows_and_no_others(run_of, files_of):
    fit = Result({"msy": 5.0}, {"intervals": pd.DataFrame({"name": ["bmsy"], "estimate": [2.0]})})
    data = Result(tables={"rows": pd.DataFrame({"K": [1]})}, files={"a.csv": "0f"})
    terms = files_of(run_of(data_a=data, fit_a=fit), "page")["report.html"].decode().split('id="terms"')[1]
    assert re.findall("<strong>(.*?)</strong>", terms) == ["MSY", "Bmsy"]


def test_figures_past_the_ninth_are_folded_unless_the_brief_names_them(run_of, files_of):
    charts = [Chart(f"c{n}", f"c{n}", "", "", [Layer("line", "t", "x", "x")]) for n in range(11)]
    result = Result(tables={"t": pd.DataFrame({"x": []})}, charts=charts, brief=Brief(charts=["c10"]))
    shown, folded = files_of(run_of(a_b=result), "page")["report.html"].decode().split("<details>", 1)
    assert (shown.count("<figcaption>"), re.findall("<figcaption>(.*?)<", folded)) == (10, ["c9"])


def test_an_interval_of_no_width_is_not_named(run_of, files_of):
    table = pd.DataFrame({"x": [1, 2], "low": [3, 4], "high": [4, 5]})
    layers = [Layer("band", "t", "x", "low", upper, label=f"to {upper}") for upper in ("low", "high")]
    result = Result(tables={"t": table}, charts=[Chart("c", "", "", "", layers)])
    figure = files_of(run_of(a_b=result), "page")["figures/a.b.c.svg"]
    assert b"to high" in figure
    assert b"to low" not in figure


def test_heatmaps_of_one_table_share_a_colour_scale(run_of, files_of):
    table = pd.DataFrame({"part": list("aabb"), "x": list("pqpq"), "y": "r", "share": [0, 0.5, 0.5, 1]})
    layers = {part: [Layer("heatmap", "t", "x", "y", value="share", where={"part": part})] for part in "ab"}
    result = Result(tables={"t": table}, charts=[Chart(part, "", "", "", layers[part]) for part in "ab"])
    files = files_of(run_of(a_b=result), "page")
    middle_of_viridis = b'fill="#21918c"'
    assert all(middle_of_viridis in files[f"figures/a.b.{part}.svg"] for part in "ab")


def test_the_page_comes_in_two_halves_for_the_app(run_of, crowded):
    run = crowded(0)
    page = run.registry.get(fishkit.Reporter, "page")
    sheet, details = (page.fragment(run, part) for part in ("sheet", "details"))
    assert ("Catch no more" in sheet, "Catch no more" in details) == (True, False)
    assert sheet.count("<svg") + details.count("<svg") == len(run["assess.main"].charts)
    assert "<h1" not in page.fragment(run_of(a_b=Result({"x": 1})), "sheet")


@pytest.mark.parametrize("remarks", [0, 6, 12])
def test_a_full_sheet_prints_on_one_page_with_nothing_over_anything_else(
    browser, crowded, files_of, tmp_path, remarks
):
    (tmp_path / "report.html").write_bytes(files_of(crowded(remarks), "page")["report.html"])
    page = opened(browser, tmp_path / "report.html", 680)
    assert [pages_of(page, paper) for paper in ("A4", "Letter")] == [1, 1]
    page.set_viewport_size({"width": 680, "height": 957})  # Letter, within its margins.
    page.emulate_media(media="print")
    charts, imprint = (page.locator(part).bounding_box() for part in (".charts", ".imprint"))
    # Tables give way before the charts become hard to read.
    assert charts["height"] > 225 or page.locator(".sheet table:visible").count() == 0
    assert imprint["y"] + imprint["height"] <= 957
