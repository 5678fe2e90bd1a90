"""Every file that users sent, and that has an answer, reaches it with no key typed."""

import re

import pytest

from app_driver import User
from support import ORDINARY, shared

pytestmark = pytest.mark.browser
STRANGERS = ORDINARY.with_name("strangers")
ADVICE, INDEX, DOMINANCE, GEARS = (
    "Catch no more than|no catch limit",
    "The index",
    "dominates",
    "limiting species",
)
KNOWN = ["@answer", "medium", "moderately fished"]
# A step is a button, "@" and a stage, or a control with what to choose or type in it. Most files need none.
POINTING = {
    "absolute_survey.toml absolute_survey.csv": (["Run"], "MSY"),
    "catch_ceiling.toml catch_ceiling.csv": (["Run"], "400"),
    "index_gaps.toml index_gaps.csv": (["Run"], "473"),
    "cmsy_flag_catch.csv cmsy_flag_id.csv": (["Run"], "ONE_X.*TWO_Y|TWO_Y.*ONE_X"),
    "cmsy_catch.csv cmsy_id.csv": (["Run"], "Scad_North"),
    "bad_other_stock.csv": (["'AAA_1'"], ADVICE),
    "empty_trips.csv": (["@knowledge", ("Species", "MULET"), ("Method", "nominal")], "9.17 in 2017 to 3.27"),
    "false_cpue.csv": (["'n_landings_per_boat' times"], ADVICE),
    "init_loop.csv": ([], "0.0701 in 2018 to 0.0244"),
    "not_rising.csv": (KNOWN, ADVICE),
    "not_species.csv": ([], "(redleg|greytail) dominates"),
    "side_notes.csv": (["'Eastbank'", *KNOWN], ADVICE),
    "sum_parts.csv": (["their sum", *KNOWN], ADVICE),
    "two_blocks.xlsx": (["1:"], ADVICE),
    "areas.csv": ([], "253 in 2010 to 249"),
    "day_as_effort.csv": ([], "The index changed little"),
    "error_cells.xlsx": ([("#mend-10-3", ""), ("#mend-12-3", "")], ADVICE),
    "logbook_merged.xlsx": ([], INDEX),
    "logbook_plain.xlsx": ([], INDEX),
    "markov_on_series.csv": (["'land', with 'ssb' as an index"], ADVICE),
    "months_across_no_year.csv": ([("#problem input", 2020)], DOMINANCE),
    "months_across_year_last.csv": ([], DOMINANCE),
    "one_species_countries.csv": (["their sum", *KNOWN], ADVICE),
    "one_value_split.csv": (["'2022'"], ADVICE),
    "species_case.csv": (["@knowledge", ("Species", "Sardine")], INDEX),
    "stray_cells.csv": ([("stock", "north")], ADVICE),
    "survey_tows.csv": ([], INDEX),
    "tows_density_only.csv": ([], INDEX),
    # These have no answer until a spreadsheet works out their formulas.
    "formula_all.xlsx": ([], "save it again"),
    "formula_last.xlsx": ([], "save it again"),
}
FILES = {
    path.name: path
    for folder in (STRANGERS, ORDINARY)
    for path in folder.glob("[!.]*.*")
    if path.suffix != ".md"
}
PLAIN = sorted(FILES.keys() - {name for names in POINTING for name in names.split()})


@pytest.fixture(scope="module")
def user(browser, server):
    """One tab for them all, as a person would have."""
    context = browser.new_context()
    tab = User(context, server)
    yield tab
    context.close()
    assert tab.faults == []


def reaches(user, files, steps, answer):
    user.open(*files)
    for step in steps:
        if isinstance(step, tuple):
            (user.fill if step[0].startswith("#") else user.choose)(*step)
        else:
            user.go(step[1:]) if step.startswith("@") else user.press(step)
    if "Run" not in steps:
        user.go("answer")
    assert re.search(answer, " ".join(user.text.split())), user.text


@pytest.mark.parametrize("names", [*POINTING, *PLAIN])
def test_a_strangers_or_ordinary_file(user, names):
    reaches(user, [FILES[name] for name in names.split()], *POINTING.get(names, ([], ADVICE)))


@pytest.mark.parametrize(
    ("names", "answer"),
    [
        ("cmfri_gears.csv", ADVICE),
        ("simulated_state.csv", GEARS),
        ("north_sea_effort.csv north_sea_landings.csv", GEARS),
    ],
)
def test_a_file_of_several_gears(user, names, answer):
    reaches(user, [shared(f"mixed/{name}") for name in names.split()], [], answer)
    assert user.sees("#outlook .sheet")
