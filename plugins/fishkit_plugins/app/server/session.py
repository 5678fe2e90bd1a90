"""The Shiny app. A page sends actions through one input, and each region of it is an output."""

from __future__ import annotations

import asyncio
import json
import logging
import re
from pathlib import Path

from shiny import App, Inputs, Outputs, Session, reactive, render

from fishkit_plugins.app import screens
from fishkit_plugins.app.jobs.messages import Failure
from fishkit_plugins.app.screens.regions import REGIONS, regions_of
from fishkit_plugins.app.tabs.actions import perform
from fishkit_plugins.app.tabs.tab import Tab, Tabs

_STATIC = Path(screens.__file__).parent / "static"
_log = logging.getLogger("fishkit")


def shiny_app(tabs: Tabs) -> App:
    def server(input: Inputs, output: Outputs, session: Session) -> None:
        page = _Page(session)
        for name, html in page.regions.items():
            output(id=name, suspend_when_hidden=False)(render.text(html.get))

        @reactive.effect
        @reactive.event(input.act)
        async def act() -> None:
            message = json.loads(input.act())
            page.heard = message.pop("number")
            if page.tab is None:
                await page.attach(tabs, message["tab"])
            else:
                page.act(message)

        session.on_ended(page.detach)

    app = App(_STATIC / "index.html", server, static_assets={"/static": _STATIC})
    # Shiny turns its spinners on with an inline script, which the guard would block.
    assert isinstance(app.ui, dict)
    app.ui["html"] = re.sub(r"<script>.*?</script>", "", app.ui["html"])
    return app


class _Page:
    """`heard` is the number of the page's last action. The page hides results until the screen has caught up."""

    def __init__(self, session: Session) -> None:
        self._session, self._watcher = session, asyncio.Future[None]()
        self.regions = {name: reactive.Value("") for name in (*REGIONS, "heard")}
        self.tab: Tab | None = None
        self.heard = 0

    async def attach(self, tabs: Tabs, tab_id: str) -> None:
        self.tab = tab = tabs.attach(tab_id)
        tab.connected = True
        tab.changed.set()
        self._watcher = asyncio.ensure_future(self._watch(tab))
        await self._session.send_custom_message("tab", {"id": tab.id})

    def detach(self) -> None:
        self._watcher.cancel()
        if self.tab:
            self.tab.disconnect()

    def act(self, message: dict[str, str]) -> None:
        assert self.tab is not None
        try:
            perform(self.tab, **message)
        except Exception as error:
            self._broke(self.tab, error)
            self.tab.changed.set()

    async def _watch(self, tab: Tab) -> None:
        while await tab.changed.wait():
            async with reactive.lock():
                tab.changed.clear()
                try:
                    drawn = regions_of(tab)
                except Exception as error:
                    self._broke(tab, error)
                    tab.place.screen = "start"
                    drawn = regions_of(tab)
                with reactive.isolate():
                    for name, html in (drawn | {"heard": str(self.heard)}).items():
                        if self.regions[name].get() != html:
                            self.regions[name].set(html)
                await reactive.flush()

    def _broke(self, tab: Tab, error: Exception) -> None:
        _log.debug("The app raised", exc_info=True)
        cause = f"That did not work ({type(error).__name__}: {error})."
        tab.notice = Failure.of(
            "broke", cause, "Your work is kept. Undo your last change, or try another way."
        )
