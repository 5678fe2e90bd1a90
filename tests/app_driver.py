"""Starts `fishkit app`, and uses it in Chromium as a person would. The app's tests and benchmark share this."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys
import urllib.request
from pathlib import Path

QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking"
QUIET += " --disable-component-update --disable-sync"
# Long enough for a first compilation on a slow machine.
PATIENCE = 180_000
_AT_REST = "() => document.body.dataset.heard && !document.querySelector('#working, [aria-busy]')"
# No proxy stands between a test and its own server.
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Server:
    """`address` is the one that was printed, and `home` is where it leads."""

    def __init__(self, *arguments, browser=False, **keywords):
        words = [
            sys.executable,
            "-m",
            "fishkit",
            "app",
            *["--no-browser"] * (not browser),
            *map(str, arguments),
        ]
        self.process = subprocess.Popen(
            words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **keywords
        )
        found = next(filter(None, (re.search(r"http://\S+", line) for line in self.process.stdout)), None)
        assert found, self.process.communicate()[1]
        self.address = found[0]
        self.port = int(re.search(r":(\d+)", self.address)[1])
        with DIRECT.open(self.address) as reply:
            self.home = reply.url

    def stop(self):
        """Presses Ctrl-C, and gives the exit status and what went to standard error."""
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGTERM if os.name == "nt" else signal.SIGINT)
        try:
            errors = self.process.communicate(timeout=30)[1]
        finally:
            self.process.kill()
        return self.process.returncode, errors


@contextlib.contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET.split())
        try:
            yield browser
        finally:
            browser.close()


class User:
    """One tab. `faults` gathers script errors, dialogs, and requests to anywhere but the server."""

    def __init__(self, context, server):
        self.page, self.faults = context.new_page(), []
        self.page.set_default_timeout(PATIENCE / 4)
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("dialog", lambda dialog: (self.faults.append(dialog.message), dialog.dismiss()))
        self.page.on("console", lambda said: said.type == "error" and self.faults.append(said.text))
        own = (f"http://127.0.0.1:{server.port}/", "data:", "blob:")
        self.page.on("request", lambda sent: sent.url.startswith(own) or self.faults.append(sent.url))
        self.page.goto(server.address)
        self.rest()

    def rest(self):
        """Waits until the app has nothing left to do. `wait_for_function` would need eval, which the page forbids."""
        for _ in range(PATIENCE // 25):
            if self.page.evaluate(_AT_REST):
                return self
            self.page.wait_for_timeout(25)
        raise TimeoutError(self.text)

    @property
    def text(self):
        """What can be seen."""
        return self.page.locator("main").inner_text()

    def sees(self, selector):
        return self.page.locator(selector).first.is_visible()

    def press(self, name, wait=True):
        """The first button whose name begins so."""
        self.page.get_by_role(
            "button", name=re.compile(f"^{re.escape(name)}".replace("/", r"\/"))
        ).first.click()
        return self.rest() if wait else self

    def go(self, stage, wait=True):
        self.page.click(f"#to-{stage}")
        return self.rest() if wait else self

    def open(self, *files, wait=True):
        if not self.sees("#start"):
            self.press("Open other data")
        self.page.set_input_files("#start input[type=file]", [str(file) for file in files])
        return self.rest() if wait else self

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label).first.select_option(label=option)
        return self.rest()

    def fill(self, selector, text):
        self.page.fill(selector, str(text))
        self.page.press(selector, "Tab")
        return self.rest()

    def know(self, key, answer):
        self.page.locator(f"#ask-{key}").get_by_role("radio", name=re.compile(f"^{answer}")).check()
        return self.rest()

    def download(self, name, folder):
        with self.page.expect_download(timeout=PATIENCE) as started:
            self.page.click(f"a[download='{name}']")
        started.value.save_as(path := Path(folder) / name)
        self.rest()
        return path
