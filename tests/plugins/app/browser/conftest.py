"""One server and one browser for all these tests. Run them apart, with `pytest -m browser`."""

import shutil
from pathlib import Path

import pytest

from app_driver import Server, User, chromium


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    # Away from the checkout, so that an installed wheel is what runs.
    started = Server(
        "--plugin", Path(__file__).with_name("third_party.py"), cwd=tmp_path_factory.mktemp("cwd")
    )
    yield started
    assert started.stop() == (0, "")


@pytest.fixture(scope="session")
def browser():
    if not shutil.which("chromium"):
        pytest.skip("chromium is not installed")
    pytest.importorskip("playwright.sync_api")
    with chromium() as started:
        yield started


@pytest.fixture
def context(browser):
    """A small laptop's window."""
    opened = browser.new_context(viewport={"width": 1280, "height": 650})
    yield opened
    opened.close()


@pytest.fixture
def user(context, server):
    tab = User(context, server)
    yield tab
    assert tab.faults == []
