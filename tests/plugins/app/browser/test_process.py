"""Starting and stopping."""

import os
import subprocess
import sys
import time
import urllib.error

import psutil
import pytest

from app_driver import DIRECT, Server, User
from support import SCENARIOS

pytestmark = pytest.mark.browser


def test_a_busy_port_ends_with_the_cause_and_the_remedy(server):
    words = [sys.executable, "-m", "fishkit", "app", "--no-browser", "--port", str(server.port)]
    ended = subprocess.run(words, capture_output=True, text=True, timeout=120)
    assert ended.returncode == 2
    assert f"Port {server.port} is in use" in ended.stderr and "Leave out --port" in ended.stderr
    assert "Traceback" not in ended.stderr


def test_it_opens_its_file_and_ctrl_c_leaves_nothing_behind(context, tmp_path):
    server = Server(SCENARIOS / "fleet_a.toml", env=os.environ | {"TMPDIR": str(tmp_path)})
    try:
        user = User(context, server)
        assert "Fleet A" in user.page.input_value("#script")
        user.press("Run", wait=False).page.wait_for_selector("#working")
        workers = psutil.Process(server.process.pid).children()
        assert workers and {path.stat().st_mode & 0o077 for path in tmp_path.iterdir()} == {0}
    finally:
        assert server.stop() == (0, "")
    assert not any(worker.is_running() for worker in workers) and not list(tmp_path.iterdir())
    user.page.wait_for_selector("#stopped")


@pytest.mark.skipif(os.name == "nt", reason="the stand-in for a browser is a shell script")
def test_the_browsers_command_line_holds_a_ticket_that_works_once(tmp_path):
    noted, stand_in = tmp_path / "address", tmp_path / "browser"
    stand_in.write_text(f'#!/bin/sh\necho "$1" > {noted}.part\nmv {noted}.part {noted}\n')
    stand_in.chmod(0o755)
    server = Server(browser=True, env=os.environ | {"BROWSER": str(stand_in)})
    try:
        deadline = time.monotonic() + 60
        while not noted.exists() and time.monotonic() < deadline:
            time.sleep(0.05)
        address = noted.read_text().strip()
        assert address != server.address and DIRECT.open(address).url == server.home
        with pytest.raises(urllib.error.HTTPError, match="403"):
            DIRECT.open(address)
    finally:
        server.stop()
