"""The app keeps working: reloads, tabs, long work, failures, and the keyboard."""

import pytest

from app_driver import User
from support import SCENARIOS

pytestmark = pytest.mark.browser
STOCK = SCENARIOS / "data" / "simulated_stock.csv"
BREAM = SCENARIOS / "data" / "banten_bay_2000_2010.csv"


def chore(user, ending):
    user.go("more").page.get_by_text("Every other kind of step").click()
    return user.press("chore").choose("Ending", ending)


def test_a_reload_loses_nothing(user):
    user.open(STOCK).fill("#cell-5-2", 777).go("knowledge").know("resilience", "Medium")
    before = user.go("answer").fill("#knob-1-number", 900).text
    user.page.reload()
    assert user.rest().text == before and user.page.input_value("#knob-1-number") == "900"
    assert user.go("data").page.input_value("#cell-5-2") == "777"
    user.press("Open other data").press("Type in a table").page.fill("#typed-1-1", "half typed")
    user.page.reload()
    assert user.rest().page.input_value("#typed-1-1") == "half typed"


def test_two_tabs_are_independent_even_if_one_is_a_duplicate(user, context, server):
    user.open(STOCK)
    other = User(context, server)
    assert other.sees("#start")
    other.open(BREAM)
    assert "30 years" in user.go("data").text and "11 years" in other.text
    # A browser's "Duplicate tab" copies sessionStorage.
    other.page.evaluate("id => sessionStorage.setItem('tab', id)", user.page.evaluate("sessionStorage.tab"))
    other.page.reload()
    assert "30 years" in other.rest().text
    other.fill("#cell-3-2", 1)
    user.page.reload()
    assert user.rest().page.input_value("#cell-3-2") != "1"


def test_an_answer_is_never_beside_inputs_that_it_did_not_come_from(user):
    user.open(STOCK).go("answer")
    # Read in the same instant as the slider moves, before the server can reply.
    seen = user.page.evaluate("""() => {
        const slider = document.getElementById("knob-1-slider"), outlook = document.getElementById("outlook");
        const before = outlook.innerText;
        slider.value = 500;
        slider.dispatchEvent(new Event("input", {bubbles: true}));
        const after = outlook.innerText;
        slider.dispatchEvent(new Event("change", {bubbles: true}));
        return [before, after];
    }""")
    assert "Catch in" in seen[0] and not seen[1].strip()
    assert "500 t" in user.rest().page.inner_text("#outlook")
    assert "Three nets" in chore(user, "well").press("Run").text
    assert "Three nets" not in user.choose("Ending", "refuse").text
    assert "Three nets" in user.press("Undo").text


def test_long_work_shows_progress_and_can_be_cancelled_while_the_page_responds(user, context, server):
    chore(user.open(STOCK), "never").press("Run", wait=False)
    user.page.get_by_text("Mending nets").wait_for()
    user.go("data", wait=False).page.get_by_text("30 years").wait_for()
    user.page.reload()
    user.page.get_by_text("Mending nets").wait_for()
    assert "11 years" in User(context, server).open(BREAM).text
    user.press("Cancel").go("more").page.get_by_text("Every other kind of step").click()
    assert "You cancelled" in user.press("chore").text
    assert "Three nets" in user.choose("Ending", "well").press("Run").text


def test_a_failure_gives_its_cause_and_remedy_and_leaves_the_work(user, tmp_path):
    assert "The net is torn. Mend it first." in chore(user.open(STOCK), "refuse").press("Run").text
    assert "stopped suddenly" in user.choose("Ending", "crash").press("Run").text
    (damaged := tmp_path / "work.zip").write_bytes(b"PK nothing")
    assert "work.zip: This zip file is damaged" in user.open(damaged).text
    assert "30 years" in user.go("data").text


def test_the_whole_job_can_be_done_by_keyboard(user):
    def reach(name):
        for _ in range(60):
            user.page.keyboard.press("Tab")
            if user.page.evaluate("name => document.activeElement.matches(name)", name):
                return user.page.keyboard
        pytest.fail(f"Tab never reached {name}")

    reach(".tile").press("Enter")
    user.rest()
    keys = reach("#cell-1-1")
    for key in ("ArrowDown", "ArrowRight", "7", "Enter"):
        keys.press(key)
    assert "as '7'" in user.rest().text and user.page.evaluate("document.activeElement.id") == "cell-3-2"
    reach("#next").press("Enter")
    user.rest()
    reach("[name=ask-resilience]").press("ArrowDown")
    assert user.rest().page.get_by_role("radio", name="Very low").is_checked()
    reach("#foot .primary").press("Enter")
    before = user.rest().page.inner_text("#outlook")
    reach("#knob-2-slider").press("End")
    assert user.rest().page.inner_text("#outlook") not in ("", before)
    user.page.go_back()
    user.page.wait_for_selector("#asks")


@pytest.mark.parametrize("width", [1280, 360])
def test_every_screen_is_accessible_and_fits(user, tmp_path, width):
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    (typo := tmp_path / "typo.csv").write_text(STOCK.read_text().replace("\n2001,", "\n2001,x"))
    user.page.set_viewport_size({"width": width, "height": 650})
    screens = {
        "start": lambda: user,
        "paste": lambda: user.press("Paste"),
        "type": lambda: user.press("Back").press("Type"),
        "a bad cell": lambda: user.press("Back").open(typo),
        "data": lambda: user.open(STOCK),
        "knowledge": lambda: user.go("knowledge"),
        "answer": lambda: user.go("answer"),
        "keep": lambda: user.go("keep"),
        "more": lambda: user.go("more"),
        "a tool": lambda: user.press("Test harvest rules"),
        "scenario": lambda: user.go("more").press("Write a scenario"),
    }
    for name, arrive in screens.items():
        found = axe.run(arrive().page)
        assert found.violations_count == 0, f"{name}\n{found.generate_report()}"
        assert user.page.evaluate("document.documentElement.scrollWidth") <= width, name
