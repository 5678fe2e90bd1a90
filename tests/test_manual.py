"""The manual's examples run as printed, and its links lead somewhere. docs/contributing.md has the rules."""

import re
import shlex
import tomllib
from dataclasses import dataclass
from pathlib import Path

import pytest

from support import ROOT, cli

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
# test_plugin_manual.py follows the page on plugins.
GUIDES = [DOCS / "tutorial.md", *sorted({*DOCS.glob("how-to/*.md")} - {DOCS / "how-to" / "plugins.md"})]
NUMBER = r"(\d[\d,]*(?:\.\d+)?)"


@dataclass
class Block:
    """A fenced block, with the paragraph before it and any comment on the line above it."""

    paragraph: str
    comment: str
    language: str
    text: str

    @property
    def file(self):
        named = re.search(r"[Ss]ave\s+this\s+as\s+`(.*?)`", self.paragraph)
        return named and Path(named[1])

    @property
    def commands(self):
        lines = self.text.splitlines() if self.language == "sh" else []
        return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("fishkit ")]


def blocks_of(page):
    pattern = r"(?:^<!-- ([^\n]*) -->\n+)?^```(\w*)\n(.*?)^```"
    parts = re.split(pattern, page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)
    return [
        Block(before.strip().split("\n\n")[-1], comment or "", language, text)
        for before, comment, language, text in zip(*(parts[start::4] for start in range(4)), strict=False)
    ]


def assert_shows(printed, shown):
    """The same words, and numbers within what another machine's rounding can do to a random sample."""
    parts = re.split(NUMBER, " ".join(shown.split()))
    words = (".*?".join(re.escape(piece) for piece in re.split(" ?… ?", part)) for part in parts[::2])
    found = re.search(NUMBER.join(words), " ".join(printed.split()))
    assert found, f"The page shows:\n{shown}\nThe command printed:\n{printed}"
    given, expected = (
        [float(each.replace(",", "")) for each in row] for row in (found.groups(), parts[1::2])
    )
    assert given == pytest.approx(expected, rel=0.05), printed


def run_commands(block):
    added = re.search(r"tested with: (.*)", block.comment)
    status = re.search(r"status (\d)", block.comment)
    printed = ""
    for arguments in block.commands:
        takes_more = added and arguments[0] != "examples"
        finished = cli(*arguments, *(shlex.split(added[1]) if takes_more else ()))
        assert finished.status == (int(status[1]) if status else 0), f"{arguments}\n{finished.err}"
        printed += finished.out + finished.err
    return printed


def follow(page, capsys):
    """Does what the page says, in the current folder, and counts the examples."""
    names, printed, examples = {}, None, 0
    for block in blocks_of(page):
        if block.comment == "not run":
            printed = None
        elif block.file:
            block.file.parent.mkdir(parents=True, exist_ok=True)
            block.file.write_text(block.text, encoding="utf-8")
        elif block.commands:
            printed, examples = run_commands(block), examples + 1
        elif block.language == "python":
            exec(block.text, names)
            printed, examples = capsys.readouterr().out or None, examples + 1
        elif block.language == "text" and printed is not None:
            assert_shows(printed, block.text)
            printed = None
        elif block.language == "toml":
            tomllib.loads(block.text)
    return examples


@pytest.mark.parametrize("page", GUIDES, ids=lambda page: page.stem)
def test_a_guide_has_an_example_that_runs_and_prints_what_it_shows(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    # A page's PNG files take most of the time of --out, and have tests of their own.
    monkeypatch.setattr("fishkit_plugins.reports.figures.gallery.Gallery.files", lambda _: {})
    assert page.stem == "tutorial" or "?" in page.read_text(encoding="utf-8").partition("\n")[0]
    assert follow(page, capsys) > 0


def test_the_readmes_example_writes_the_sheet(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    [command] = [command for block in blocks_of(ROOT / "README.md") for command in block.commands]
    assert command[-2] == "--out"
    assert cli(*command[:-1], tmp_path).status == 0
    assert {"report.html", "advice.docx", "tables.xlsx"} <= {path.name for path in tmp_path.iterdir()}


def test_the_readme_gives_the_test_command_that_ci_runs():
    [command] = set(re.findall(r"python -m pytest.*", (ROOT / "README.md").read_text(encoding="utf-8")))
    for script in (".ci/run", ".github/workflows/tests.yml"):
        assert command in (ROOT / script).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_no_command_needs_a_unix_shell(page):
    commands = "".join(block.text for block in blocks_of(page) if block.language in ("sh", "powershell"))
    assert re.findall(r"&&|^source |['$]|\\$", commands, re.MULTILINE) == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
