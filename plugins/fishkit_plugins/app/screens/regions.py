"""Draws the regions of the page. Each is a block of the screen's template, and is sent only when it changes."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from functools import cache
from typing import Any

import jinja2
import tomli_w
from markupsafe import Markup

from fishkit import count_text
from fishkit_plugins.app.jobs.messages import UPLOAD_LIMIT, Failure
from fishkit_plugins.app.jobs.tables import value_at
from fishkit_plugins.app.screens import data, knowledge, results
from fishkit_plugins.app.tabs.tab import Tab

REGIONS = ("bar", "screen", "panel", "after", "status")
# Each gives the variables of the template of its name.
_SCREENS: dict[str, Callable[[Tab], dict[str, Any]]] = {
    "start": data.start,
    "paste": lambda tab: {},
    "type": data.typed,
    "data": data.table,
    "knowledge": knowledge.questions,
    "answer": results.answer,
    "more": results.more,
    "tool": results.tool,
    "scenario": results.scenario,
    "keep": results.keep,
}
_NEED_DATA = ("data", "knowledge", "answer", "tool")


def regions_of(tab: Tab) -> dict[str, str]:
    tab.settle()
    tab.offered = {}
    screen = tab.place.screen
    if screen not in _SCREENS or (screen in _NEED_DATA and not tab.inputs.files):
        screen = tab.place.screen = "start"
    variables = {"tab": tab, "screen": screen, "limit": UPLOAD_LIMIT, **_SCREENS[screen](tab)}
    variables["held"] = lambda path, default=None: value_at(vars(tab.inputs), path, default)
    frame, own = (_templates().get_template(f"{name}.html") for name in ("frame", screen))
    drawn = {
        name: "".join(block(template.new_context(variables)))
        for template in (frame, own)
        for name, block in template.blocks.items()
    }
    return {name: drawn.get(name, "") for name in REGIONS}


@cache
def _templates() -> jinja2.Environment:
    """Every text is escaped. Only the reporters' HTML is marked as safe."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"prose": _prose, "written": _written, "json": json.dumps, "counted": count_text}
    environment.tests["failure"] = lambda value: isinstance(value, Failure)
    environment.globals["act"] = _act
    environment.globals["ui"] = environment.get_template("parts.html").module
    return environment


def _act(do: str, **arguments: Any) -> Markup:
    """The attribute that ties a control to one of the `actions`."""
    return Markup('data-act="{}"').format(json.dumps({"do": do, **arguments}))


def _prose(text: str) -> Markup:
    pieces = re.split(r"`([^`]+)`", text)
    return Markup().join(Markup("<code>{}</code>").format(p) if n % 2 else p for n, p in enumerate(pieces))


def _written(value: Any) -> str:
    """A key's value as the user would type it."""
    if isinstance(value, dict):
        keys = (tomli_w.dumps({key: 0}).removesuffix("0\n") for key in value)
        return ", ".join(key + _literal(item) for key, item in zip(keys, value.values(), strict=True))
    return "" if value is None else value if isinstance(value, str) else _literal(value)


def _literal(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    return f"{{ {_written(value)} }}" if isinstance(value, dict) else json.dumps(value, ensure_ascii=False)
