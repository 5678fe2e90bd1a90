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


def test_the_readme_shows_a_real_report():
    (shown,) = blocks("../README.md", "text")
    assert shown in cli("compare", SCENARIOS / "data" / "simulated_stock.csv").out


def test_the_tutorial_leads_from_data_to_advice(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "advice.toml").write_text(*blocks("tutorial.md", "toml"))
    for command in blocks("tutorial.md", "sh"):
        finished = cli(*shlex.split(command)[1:])
        assert finished.status == 0, finished.err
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
