"""The page's templates, in which every text is escaped."""

from __future__ import annotations

import functools

import jinja2
from markupsafe import Markup

from fishkit_plugins.reports.content.cells import printable
from fishkit_plugins.reports.content.words import (
    code_spans,
    confidence_label,
    step_heading,
    step_title,
    tone_of,
)


def _prose(text: str) -> Markup:
    spans = code_spans(printable(text))
    return Markup().join(Markup("<code>{}</code>").format(piece) if code else piece for piece, code in spans)


@functools.cache
def template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    filters = (confidence_label, step_heading, step_title, tone_of)
    environment.filters |= {"prose": _prose, **{function.__name__: function for function in filters}}
    return environment.get_template(name)
