"""The app's numbers are the command line's."""

import json
import zipfile

import pytest

from support import SCENARIOS, cli

pytestmark = pytest.mark.browser
STOCK = SCENARIOS / "data" / "simulated_stock.csv"


def values(steps):
    return {step_id: step["values"] for step_id, step in steps.items()}


def saved(user, folder):
    return values(json.loads(user.download("results.json", folder).read_text("utf-8"))["steps"])


def rerun(bundle, folder):
    with zipfile.ZipFile(bundle) as packed:
        packed.extractall(folder / "unpacked")
    return cli("run", folder / "unpacked" / "scenario.toml", "--json").steps


def assert_shown(user, step):
    text = " ".join(user.text.split())
    assert step["brief"]["headline"][0] in text
    assert all(figure[1] in text for figure in step["brief"]["figures"])


def test_what_the_user_knows_gives_the_answer_of_assess(user, tmp_path):
    user.open(STOCK).go("knowledge").know("resilience", "Medium").know("start", "Lightly")
    for key, typed in {"breaks": 2010, "effort_creep": 2, "unreported": 25, "last_limit": 1500}.items():
        user.fill(f"#ask-{key}-typed", typed)
    keys = ["data.main.breaks=[2010]", "data.main.effort_creep=0.02", "data.main.unreported=0.25"]
    flags = [word for key in [*keys, "assess.main.last_limit=1500"] for word in ("--set", key)]
    expected = cli(
        "assess", STOCK, "--resilience", "medium", "--start", "lightly-fished", *flags, "--json"
    ).steps
    assert_shown(user.go("answer"), expected["assess.main"])
    assert saved(user.go("keep"), tmp_path) == values(expected)
    user.go("knowledge")
    for key in ("resilience", "start", "breaks", "effort_creep", "unreported", "last_limit"):
        user.know(key, "I don't know")
    assert saved(user.go("keep"), tmp_path) == values(cli("assess", STOCK, "--json").steps)


def test_saved_work_runs_and_opens_again(user, tmp_path):
    user.open(STOCK).fill("#cell-9-2", 1234).go("knowledge").know("resilience", "Low")
    before = user.go("answer").fill("#knob-2-number", 60).text
    bundle = user.go("keep").download("scenario.zip", tmp_path)
    steps = rerun(bundle, tmp_path)
    assert (tmp_path / "unpacked" / STOCK.name).read_bytes() == STOCK.read_bytes()
    assert steps["outlook.main"]["values"]["effort_multiplier"] == 0.6
    assert saved(user, tmp_path) == values(steps)
    headline = steps["assess.main"]["brief"]["headline"][0]
    assert headline in user.download("report.html", tmp_path).read_text("utf-8")
    for name, part in {"advice.docx": "word/document.xml", "tables.xlsx": "xl/sharedStrings.xml"}.items():
        with zipfile.ZipFile(user.download(name, tmp_path)) as packed:
            assert headline in packed.read(part).decode()
    assert user.open(bundle).text == before
    assert_shown(user, steps["outlook.main"])


def test_pasted_typed_and_dropped_tables_are_read_as_the_file_is(user, tmp_path):
    expected, text = cli("assess", STOCK, "--json").steps["assess.main"]["values"], STOCK.read_text()
    user.press("Paste").fill("#pasted", text.replace(",", "\t")).press("Use this table")
    assert saved(user.go("keep"), tmp_path)["assess.main"] == expected
    user.press("Open other data").press("Type in a table")
    rows = [line.split(",") for line in text.splitlines()]
    user.page.focus("#typed-0-0")
    user.page.evaluate(
        """text => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text", text);
            document.activeElement.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
        }""",
        "\n".join("\t".join(row) for row in rows[:-1]),
    )
    for column, cell in enumerate(rows[-1]):
        user.rest().fill(f"#typed-{len(rows) - 1}-{column}", cell)
    assert saved(user.press("Use this table").go("keep"), tmp_path)["assess.main"] == expected
    user.page.evaluate(
        """text => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], "dropped.csv"));
            document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
        }""",
        text,
    )
    assert "dropped.csv" in user.rest().text
    assert saved(user.go("keep"), tmp_path)["assess.main"] == expected


def test_a_sheet_a_stock_a_role_and_a_cell_are_changed_by_pointing(user, tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["year", "catch"])
    book.active.append([2000, 1])
    sheet = book.create_sheet("Landings")
    sheet.append(["stock", "year", "catch (t)", "boats", "X"])
    rows = [list(map(float, line.split(","))) for line in STOCK.read_text().splitlines()[1:]]
    for stock, scale in (("north", 2), ("south", 1)):
        for n, (year, catch, effort) in enumerate(rows):
            sheet.append([stock, int(year), catch * scale, 10 + n % 7, effort])
    sheet["C58"] = "l2"
    book.save(file := tmp_path / "book.xlsx")
    content = file.read_bytes()
    user.open(file).choose("Sheet", "Landings").choose("stock", "south").choose("Role of X", "Effort")
    assert user.page.get_attribute("#cell-58-3", "aria-invalid") == "true"
    user.fill("#mend-58-3", rows[26][1])
    found, expected = saved(user.go("keep"), tmp_path), cli("assess", STOCK, "--json").steps
    assert found["assess.main"]["msy"] == expected["assess.main"]["values"]["msy"]
    assert file.read_bytes() == content


def test_last_years_results_explain_the_change(user, tmp_path):
    (older := tmp_path / "older.csv").write_text("\n".join(STOCK.read_text().splitlines()[:-1]))
    previous = user.open(older).go("keep").download("results.json", tmp_path)
    expected = cli("assess", STOCK, "--set", f"assess.main.previous={previous}", "--json").steps[
        "assess.main"
    ]
    user.open(STOCK).go("knowledge").page.set_input_files("#ask-previous input", previous)
    steps = rerun(user.rest().go("keep").download("scenario.zip", tmp_path), tmp_path)
    assert steps["assess.main"]["tables"]["changes"] == expected["tables"]["changes"] != []


def test_a_control_for_each_gear_with_prices_and_costs(user, tmp_path):
    user.press("A mixed fishery").go("answer")
    expected = cli("assess", SCENARIOS / "data" / "simulated_mixed_fishery.csv", "--json").steps
    assert_shown(user, expected["mixed.main"])
    gear = user.page.inner_text("#knob-1 label")
    user.fill("#knob-1-number", 40).page.get_by_text("Prices and costs").click()
    for key, value in (("price", 900), ("cost", 2)):
        for n in range(user.page.locator(f"[id^={key}-]").count()):
            # One after another, without waiting for the advice.
            user.page.fill(f"#{key}-{n + 1}", str(value + n))
    user.page.keyboard.press("Tab")
    before = user.rest().text
    assert user.page.input_value("#price-3") == "902" and user.page.input_value("#cost-3") == "4"
    steps = rerun(bundle := user.go("keep").download("scenario.zip", tmp_path), tmp_path)
    assert saved(user, tmp_path) == values(steps)
    stated = [row for row in steps["mixed.stated"]["tables"]["gears"] if row["option"] == "stated"]
    assert [row["multiplier"] for row in stated if row["gear"] == gear] == [0.4]
    assert all(row["profit"] is not None for row in stated if row["adjustable"])
    user.open(bundle).page.get_by_text("Prices and costs").click()
    assert user.text == before
    assert_shown(user, steps["mixed.stated"])


def test_estimators_side_by_side_are_those_of_compare(user, tmp_path):
    user.open(STOCK).go("more").press("Compare estimators").press("Run")
    assert saved(user, tmp_path) == values(cli("compare", STOCK, "--json").steps)


def test_sofish_has_ten_methods_with_their_coefficients(user, tmp_path):
    user.open(STOCK).go("more").press("SOFish").press("Run")
    steps = rerun(user.download("scenario.zip", tmp_path), tmp_path)
    fits = {step_id: step for step_id, step in steps.items() if step_id.startswith("fit.")}
    assert len(fits) == 10 and saved(user, tmp_path) == values(steps)
    rows = user.page.locator("#sheet tr", has_text="intercept").all_inner_texts()
    shown = {cells[0]: float(cells[2].replace("−", "-")) for cells in (row.split("\t") for row in rows)}
    intercepts = {name: fit["tables"]["coefficients"][0]["estimate"] for name, fit in fits.items()}
    assert shown == pytest.approx(intercepts, rel=0.01)


@pytest.mark.parametrize("title", ["Fit one model", "Check the assessment", "Test harvest rules"])
def test_each_analysis_runs_and_its_scenario_gives_the_same(user, tmp_path, title):
    user.open(STOCK).go("more").press(title)
    if title == "Fit one model":
        user.choose("Estimator", "ols-fox")
    if title == "Test harvest rules":
        user.page.get_by_role("checkbox", name="flat").wait_for()
        user.page.get_by_role("checkbox", name="islope").check()
        user.rest().fill("#key-mse-replicates", 20)
    steps = rerun(user.press("Run").download("scenario.zip", tmp_path), tmp_path)
    assert {step["status"] for step in steps.values()} == {"ok"} and saved(user, tmp_path) == values(steps)


def test_a_third_partys_rule_and_estimator_have_forms(user, tmp_path):
    user.open(STOCK).go("more").press("Apply a harvest rule").choose("Rule", "flat")
    assert "The catch of every year." in user.text
    assert saved(user.fill("#key-advice-tonnes", 321).press("Run"), tmp_path)["advice.main"]["catch"] == 321
    user.go("more").press("Fit one model").choose("Estimator", "guess").fill("#key-fit-rate", 0.6)
    assert saved(user.press("Run"), tmp_path)["fit.main"]["msy"] == pytest.approx(0.6 * 12_000 / 4)


def test_a_bundled_scenario_and_the_users_own(user, tmp_path):
    expected = values(cli("run", SCENARIOS / "karnataka.toml", "--json").steps)
    assert saved(user.go("more").press("Karnataka").press("Run"), tmp_path) == expected
    assert "There is no file" in user.open(SCENARIOS / "karnataka.toml").press("Run").text
    user.page.set_input_files("#wrong input[type=file]", SCENARIOS / "data" / "karnataka_dominance.csv")
    assert saved(user.rest().press("Run"), tmp_path) == expected
