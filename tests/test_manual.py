"""The manual's commands run, and its links lead somewhere."""

import re
import shlex

import pytest

from support import ROOT, SCENARIOS, cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL
    )


def assert_shows(printed, shown):
    """The same words, and numbers within what another machine's rounding can do to a random sample."""
    number = r"(\d[\d,]*(?:\.\d+)?)"
    parts = re.split(number, " ".join(shown.split()))
    found = re.search(number.join(map(re.escape, parts[::2])), " ".join(printed.split()))
    assert found, printed
    given, expected = (
        [float(each.replace(",", "")) for each in row] for row in (found.groups(), parts[1::2])
    )
    assert given == pytest.approx(expected, rel=0.05), printed


def test_the_readme_shows_what_its_first_command_prints(monkeypatch):
    monkeypatch.chdir(ROOT)
    command = blocks("../README.md", "sh")[0].rpartition("/fishkit ")[2]
    assert_shows(cli(*shlex.split(command)).out, *blocks("../README.md", "text"))


def test_the_tutorial_runs_as_written_and_prints_what_it_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, printed = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8"), ""
    for language, text in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        if language == "sh":
            finished = cli(*shlex.split(text)[1:])
            assert finished.status == 0, finished.err
            printed = finished.out
        elif language == "toml":
            (tmp_path / "advice.toml").write_text(text)
        elif language == "csv":
            assert (tmp_path / "data" / "simulated_stock.csv").read_text().startswith(text)
        else:
            assert_shows(printed, text)
    assert "Catch for 2025" in (tmp_path / "report" / "report.html").read_text(encoding="utf-8")


def test_the_examples_of_a_scenario_and_of_python_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bream.csv").write_bytes((SCENARIOS / "data" / "simulated_stock.csv").read_bytes())
    (tmp_path / "bream.toml").write_text(*blocks("how-to/scenarios.md", "toml"))
    assert cli("run", "bream.toml").status == 0
    names = {}
    exec(*blocks("how-to/scenarios.md", "python"), names)
    assert names["run"]["fit.fox"].values["verdict"] == "usable"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
